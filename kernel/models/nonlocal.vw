# Eringen's two-phase beam. A share of the moment is local, and the rest is the mean of EI kappa over a distance lc.

extends elastica

parameter lc [m] >= 0             # nonlocal length
parameter local_share [1] >= 0    # of the moment; 1 is the classical beam
parameter nonlocal_share [1] <= 1 = 1 - local_share + 1e-30    # the rest; the tiny part keeps Mn determined in the classical beam

field Mn [N*m]    # the nonlocal moment, for which Mn - lc^2 Mn'' = EI kappa

M = (1 - nonlocal_share)*EI*kappa + nonlocal_share*Mn

internal bending: M*delta(kappa) + nonlocal_share*(kappa - Mn/EI)*delta(Mn)
internal spreading: -nonlocal_share*lc^2*Mn'/EI*delta(Mn')
ends boundary: -nonlocal_share*lc*Mn/EI*delta(Mn)
