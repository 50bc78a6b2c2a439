# The strain-gradient beam of Epstein and Javadi (Eq. 10, 12, 14 and 26).

extends loads

parameter l0 [m] >= 0 = 0    # modified strain-gradient theory: length scale of the dilatation gradient
parameter l1 [m] >= 0 = 0    # the same, of the deviatoric stretch gradient
parameter l2 [m] >= 0 = 0    # the same, of the rotation gradient; alone, the modified couple stress theory
parameter lg [m] >= 0 = 0    # length scale of the simple gradient theory

parameter EA [N]     > 0 = E*area                                                       # axial stiffness
parameter EI [N*m^2] > 0 = E*inertia + G*area*(2*l0^2 + 8*l1^2/15 + l2^2) | E*inertia   # bending stiffness
parameter C  [N*m^2] >= 0 = G*area*(2*l0^2 + 4*l1^2/5) + EA*lg^2 | EA*lg^2              # stiffness of e'
parameter beta [1]   >= 0 = (G*(2*l0^2 + 4*l1^2/5) + E*lg^2)*inertia/(EI*L^2) | (lg/L)^2    # B/(EI L^2)
parameter B  [N*m^4] >= 0 = beta*EI*L^2                                                 # stiffness of chi'

e   = u' + (u'^2 + w'^2)/2
chi = w''*(1 + u') - w'*u''

N = EA*e
M = EI*chi
K = C*e'
H = B*chi'

# The stiff stresses. A small error in their strains would make the tangent look unstable far from an equilibrium.
iterate N, H

internal stretching:          N*delta(e)
internal bending:             M*delta(chi)
internal stretching_gradient: K*delta(e')
internal bending_gradient:    H*delta(chi')

output e, chi, N, M, K, H

# N = EA e gives way in compression at e = -1/3, and is 15% from a linear law in the stretch well before.
limit axial_strain: e < 0.1
# The strain of a rectangle's outer fibre: sqrt(3 I/A) is half its thickness.
limit fibre_strain: chi*sqrt(3*EI/EA) < 0.25
