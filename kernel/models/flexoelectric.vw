# A dielectric strip between two electrodes, which its curvature polarises. Unless a case gives the potential, the circuit is open.

extends elastica

parameter flexo        [C/m]        # transverse flexoelectric coefficient
parameter permittivity [F/m] > 0    # of the strip

unknown potential [V]    # between the electrodes

M = EI*kappa - flexo*width*potential
charge_density = flexo*width*kappa + permittivity*width*potential/thickness

internal bending: M*delta(kappa) - charge_density*delta(potential)

total charge [C] = charge_density
