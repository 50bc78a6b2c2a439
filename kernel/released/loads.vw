# What acts on a beam from outside, per undeformed length. Equation numbers are the paper's.

extends section
fields u, w

lambda = sqrt((1 + u')^2 + w'^2)
theta  = atan2(w', 1 + u')

load qx [N/m] = 0    # dead load along x
load qz [N/m] = 0    # dead load along z
external dead_load: qx*delta(u) + qz*delta(w)

parameter gravity [m/s^2]                            # acceleration of gravity
parameter gravity_angle [rad] = -pi/2                # its direction, counter-clockwise from x
load gravity_load [N/m] = density*area*gravity | 0   # weight per length
external own_weight: gravity_load*(cos(gravity_angle)*delta(u) + sin(gravity_angle)*delta(w))

load pressure [N/m] = 0    # normal to the deformed axis, per deformed length
external follower_pressure: pressure*(-w'*delta(u) + (1 + u')*delta(w))

parameter foundation [N/m^2] >= 0 = 0    # stiffness of an elastic bed
internal elastic_bed: foundation*w*delta(w)

# The couple of a uniform field, Eq. 105.
parameter field [T]                                  # applied flux density at the origin
parameter phi [rad] = 0                              # its direction, counter-clockwise from x
parameter psi [rad] = 0                              # angle from the axis to the magnetisation
load m_hat [N] = magnetisation*area*field | 0        # greatest magnetic couple per length
external uniform_field: m_hat*(sin(phi - psi)*(1 + u') - cos(phi - psi)*w')/lambda*delta(theta)

# The force (Eq. 100) and the couple of the part of the field that grows with position.
parameter field_xx [T/m]                             # gradient of the field: dBx/dx
parameter field_xz [T/m]                             # dBx/dz, which equals dBz/dx
parameter field_zz [T/m]                             # dBz/dz
load g_xx [N/m] = magnetisation*area*field_xx | 0    # magnetic moment per length times dBx/dx
load g_xz [N/m] = magnetisation*area*field_xz | 0    # the same with dBx/dz
load g_zz [N/m] = magnetisation*area*field_zz | 0    # the same with dBz/dz
moment_x = (cos(psi)*(1 + u') - sin(psi)*w')/lambda
moment_z = (sin(psi)*(1 + u') + cos(psi)*w')/lambda
external field_gradient: delta((g_xx*(x + u) + g_xz*w)*moment_x + (g_xz*(x + u) + g_zz*w)*moment_z)
