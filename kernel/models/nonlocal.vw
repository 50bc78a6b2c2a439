# Eringen's two-phase beam. A share of the moment is local, and the rest is the mean of EI kappa over a distance lc.

extends elastica

parameter lc [m] >= 0             # nonlocal length
parameter local_share [1] >= 0    # of the moment; 1 is the classical beam

field Mn [N*m]    # the nonlocal moment, for which Mn - lc^2 Mn'' = EI kappa

# The tiny part keeps Mn determined where the local share is 1, and is below round-off for any other.
nonlocal_share = 1 - local_share + 1e-30

M = local_share*EI*kappa + nonlocal_share*Mn

internal bending: M*delta(kappa) + nonlocal_share*(kappa - Mn/EI)*delta(Mn)
internal spreading: -nonlocal_share*lc^2*Mn'/EI*delta(Mn')
ends boundary: -nonlocal_share*lc*Mn/EI*delta(Mn)
