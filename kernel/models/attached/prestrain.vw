extends section

# The strain and the curvature that the beam would take if it were free. The supports hold it where it was before.
part prestrain: once
    parameter stress      [Pa]     # residual stress of the held beam, positive in tension
    parameter expansion   [1/K]    # coefficient of thermal expansion
    parameter temperature [K]      # its rise
    load strain    [1]   = -stress/E | expansion*temperature | 0    # free axial strain
    load curvature [1/m] = 0                                        # free curvature

    shift e: strain, lambda: strain
    shift chi: curvature, kappa: curvature
end
