extends section
fields u, w

# One loop of thin wire, with its axis in the plane of the beam.
part coils: along
    parameter X        [m]        # its centre
    parameter Z        [m]
    parameter angle    [rad]      # the direction of the field at its centre, counter-clockwise from x
    parameter diameter [m] > 0
    load current       [A]        # in ampere-turns
    parameter offset   [m] > 0 = thickness/2 | sqrt(2*inertia/area + area/(2*pi)) | L/1000    # the axis touches its wire at this distance

    # The position from its centre, in radii.
    along  = 2/diameter*(cos(angle)*(x + u - X) + sin(angle)*(w - Z))
    across = 2/diameter*(cos(angle)*(w - Z) - sin(angle)*(x + u - X))

    strength = (1.25663706127e-6 N/A^2)*current*2/diameter
    source Bx: strength*cos(angle)*loop_along(across, along) - strength*sin(angle)*loop_across(across, along)
    source Bz: strength*sin(angle)*loop_along(across, along) + strength*cos(angle)*loop_across(across, along)

    obstacle disc(X - diameter/2*sin(angle), Z + diameter/2*cos(angle), offset)
    obstacle disc(X + diameter/2*sin(angle), Z - diameter/2*cos(angle), offset)
end
