# The section and the material. Models take their defaults from these, so a case may give either.
# Of several defaults joined by `|`, the first whose names all have values holds.

parameter width          [m]   > 0                # of a rectangle, out of the plane of bending
parameter thickness      [m]   > 0                # of a rectangle, in the plane of bending
parameter diameter       [m]   > 0                # of a circle or a tube
parameter inner_diameter [m]  >= 0 = 0            # of a tube
parameter area           [m^2] > 0 = width*thickness | pi*(diameter^2 - inner_diameter^2)/4          # of the section
parameter inertia        [m^4] > 0 = width*thickness^3/12 | pi*(diameter^4 - inner_diameter^4)/64    # second moment of area

parameter E       [Pa] > 0 = 2*G*(1 + nu)         # Young's modulus
parameter G       [Pa] > 0 = E/(2*(1 + nu))       # shear modulus
parameter nu      [1]  > -1 <= 0.5 = E/(2*G) - 1  # Poisson's ratio
parameter density [kg/m^3] >= 0                   # mass per volume

parameter remanence     [T]                                            # remanent flux density
parameter magnetisation [A/m] = remanence/(1.25663706127e-6 N/A^2)     # remanence over mu_0
