# Reissner's rod, whose sections shear, with the gradients of Lam et al. With l2 alone it is the modified couple-stress beam.

extends loads

parameter l0 [m] >= 0 = 0    # modified strain-gradient theory: length scale of the dilatation gradient
parameter l1 [m] >= 0 = 0    # the same, of the deviatoric stretch gradient
parameter l2 [m] >= 0 = 0    # the same, of the rotation gradient; alone, the modified couple stress theory
parameter lg [m] >= 0 = 0    # length scale of the simple gradient theory
parameter shear_factor [1] > 0 = 5/6    # share of the section that carries shear

parameter EA [N]     > 0 = E*area                                    # axial stiffness
parameter GA [N]     > 0 = shear_factor*G*area                       # shear stiffness
parameter EI [N*m^2] > 0 = E*inertia + 2*G*area*l0^2 | E*inertia     # bending stiffness
parameter S1 [N*m^2] >= 0 = 8*G*area*l1^2/15 | 0                     # stiffness of theta' - 2 kappa
parameter S2 [N*m^2] >= 0 = G*area*l2^2 | 0                          # stiffness of (theta' + kappa)/2
parameter C  [N*m^2] >= 0 = G*area*(2*l0^2 + 4*l1^2/5) + EA*lg^2 | EA*lg^2                  # stiffness of e'
parameter beta [1]   >= 0 = (G*(2*l0^2 + 4*l1^2/5) + E*lg^2)*inertia/(EI*L^2) | (lg/L)^2    # B/(EI L^2)
parameter B  [N*m^4] >= 0 = beta*EI*L^2                                                     # stiffness of kappa'

field gamma [rad]    # angle from the normal of the section to the axis
section angle: theta - gamma

e     = lambda*cos(gamma) - 1
kappa = (section angle)'
# This is lambda sin(gamma). Written so, a free strain shifts e alone.
Gamma = ((1 + u')^2 + w'^2)^0.5*sin(gamma)

N = EA*e
Q = GA*Gamma
M = EI*kappa
K = C*e'
H = B*kappa'
iterate N, Q, H

# With theta' = kappa + gamma', these are the strains of S1 and S2.
stretch_gradient  = gamma' - kappa
rotation_gradient = kappa + gamma'/2

internal stretching_and_shear: N*delta(e) + Q*delta(Gamma)
internal bending:              M*delta(kappa)
internal stretching_gradient:  K*delta(e')
internal bending_gradient:     H*delta(kappa')
internal shear_gradient:       S1*stretch_gradient*delta(stretch_gradient) + S2*rotation_gradient*delta(rotation_gradient)

output e, Gamma, kappa, N, Q, M, K, H

limit axial_strain: e < 0.1
limit fibre_strain: kappa*sqrt(3*EI/EA) < 0.25
