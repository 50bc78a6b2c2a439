# The classical extensible elastica: the axial force works on the stretch, the moment on the rate of turning.

extends loads

parameter EA [N]     > 0 = E*area       # axial stiffness
parameter EI [N*m^2] > 0 = E*inertia    # bending stiffness

kappa = theta'

N = EA*(lambda - 1)
M = EI*kappa
iterate N

internal stretching: N*delta(lambda)
internal bending:    M*delta(kappa)

output lambda, kappa, N, M

limit axial_strain: lambda - 1 < 0.1
limit fibre_strain: kappa*sqrt(3*EI/EA) < 0.25
