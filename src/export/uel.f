      SUBROUTINE UEL(RHS, AMATRX, SVARS, ENERGY, NDOFEL, NRHS, NSVARS,
     &  PROPS, NPROPS, COORDS, MCRD, NNODE, U, DU, V, A, JTYPE, TIME,
     &  DTIME, KSTEP, KINC, JELEM, PARAMS, NDLOAD, JDLTYP, ADLMAG,
     &  PREDEF, NPREDF, LFLAGS, MLVARX, DDLMAG, MDLOAD, PNEWDT, JPROPS,
     &  NJPROP, PERIOD)
      INCLUDE 'ABA_PARAM.INC'
      DIMENSION RHS(MLVARX, *), AMATRX(NDOFEL, NDOFEL), SVARS(*),
     &  ENERGY(8), PROPS(*), COORDS(MCRD, NNODE), U(NDOFEL),
     &  DU(MLVARX, *), V(NDOFEL), A(NDOFEL), TIME(2), PARAMS(*),
     &  JDLTYP(MDLOAD, *), ADLMAG(MDLOAD, *), DDLMAG(MDLOAD, *),
     &  PREDEF(2, NPREDF, NNODE), LFLAGS(*), JPROPS(*)
      PARAMETER (NSIZE = {unknowns}, NVALUES = {parameters})
      DIMENSION VALUES(NVALUES + 1), FORCES(NSIZE), BLOCK(NSIZE, NSIZE)
      LOGICAL STATIC, MODAL, WORK, FLAGS(3)
      CHARACTER*64 CAUSE

C     LFLAGS(3) asks for the residual and the stiffness (1), the
C     stiffness (2), the damping (3), the mass (4), the residual (5),
C     or the output of a perturbation (100).
      STATIC = LFLAGS(1) .EQ. 1 .OR. LFLAGS(1) .EQ. 2
      STATIC = STATIC .AND. LFLAGS(4) .EQ. 0
      MODAL = LFLAGS(1) .EQ. 41
      WORK = LFLAGS(3) .LE. 2 .OR. LFLAGS(3) .EQ. 5
      START = COORDS(1, 1)
      SPAN = COORDS(1, 2) - START
      ACROSS = SUM(ABS(COORDS(2:MCRD, 2) - COORDS(2:MCRD, 1)))

      CAUSE = ' '
      IF (NDOFEL .NE. NSIZE) THEN
        CAUSE = 'it must have {unknowns} degrees of freedom'
      ELSE IF (NPROPS .NE. NVALUES) THEN
        CAUSE = 'it must have {parameters} real properties'
      ELSE IF (SPAN .LE. 0D0 .OR. ACROSS .GT. 1D-9 * SPAN) THEN
        CAUSE = 'it must point along the positive x axis'
      ELSE IF (NDLOAD .GT. 0) THEN
        CAUSE = 'it takes its loads as properties, and no *DLOAD'
      ELSE IF (LFLAGS(3) .LT. 2 .OR. LFLAGS(3) .GT. 4) THEN
        IF (.NOT. (STATIC .OR. MODAL) .OR. LFLAGS(3) .EQ. 6) THEN
          CAUSE = 'it supports only general static and frequency steps'
        END IF
      END IF
      IF (CAUSE .NE. ' ') THEN
        WRITE (7, *) '***ERROR: gradbeam element', JELEM, ': ', CAUSE
        CALL XIT
        RETURN
      END IF
      IF (LFLAGS(3) .EQ. 100) RETURN

      DO I = 1, 3
        FLAGS(I) = .FALSE.
        IF (I .LE. NJPROP) FLAGS(I) = JPROPS(I) .NE. 0
      END DO
C     The last value is the factor of all loads.
      VALUES(1:NVALUES) = PROPS(1:NVALUES)
      VALUES(NVALUES + 1) = 1D0
      IF (FLAGS(1) .AND. STATIC .AND. KSTEP .EQ. 1) THEN
        VALUES(NVALUES + 1) = TIME(1) / PERIOD
      END IF

      RHS(1:NSIZE, 1:NRHS) = 0D0
      AMATRX = 0D0
{calls}      END SUBROUTINE UEL
