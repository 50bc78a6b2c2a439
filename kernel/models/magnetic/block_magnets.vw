extends section
fields u, w

# A block that the plane of the beam halves, magnetised along its length.
part block_magnets: along
    parameter X      [m]        # its centre
    parameter Z      [m]
    parameter angle  [rad]      # the direction of its length, counter-clockwise from x
    load remanence   [T]        # its remanent flux density
    parameter length [m] > 0    # along the magnetisation
    parameter width  [m] > 0    # across that, in the plane
    parameter depth  [m] > 0    # out of the plane
    parameter offset [m] > 0 = thickness/2 | sqrt(2*inertia/area + area/(2*pi)) | L/1000    # the axis touches it at this distance

    # The position from its centre and its half width, in half depths.
    along  = 2/depth*(cos(angle)*(x + u - X) + sin(angle)*(w - Z))
    across = 2/depth*(cos(angle)*(w - Z) - sin(angle)*(x + u - X))
    half   = width/depth
    near   = across - half
    far    = across + half

    # Outside it, the field is that of its two faces, with opposite magnetic charges. Along the block that is a face's solid
    # angle over 4 pi. The four corners of a face are taken together, so that far away nothing cancels.
    north        = along - length/depth
    north_near   = sqrt(near^2 + north^2 + 1)
    north_far    = sqrt(far^2 + north^2 + 1)
    north_sum    = north_near + north_far
    north_across = asinh(4*half*across/(north_sum*sqrt((near^2 + north^2)*(far^2 + north^2))))
    north_along  = atan2(4*half*north*(north^2 + 1)*north_sum/(north_sum^2 - 4*half^2),
        north^2*north_near*north_far + near*far)

    south        = along + length/depth
    south_near   = sqrt(near^2 + south^2 + 1)
    south_far    = sqrt(far^2 + south^2 + 1)
    south_sum    = south_near + south_far
    south_across = asinh(4*half*across/(south_sum*sqrt((near^2 + south^2)*(far^2 + south^2))))
    south_along  = atan2(4*half*south*(south^2 + 1)*south_sum/(south_sum^2 - 4*half^2),
        south^2*south_near*south_far + near*far)

    B_along  = remanence/(2*pi)*(north_along - south_along)
    B_across = remanence/(2*pi)*(north_across - south_across)

    source Bx: cos(angle)*B_along - sin(angle)*B_across
    source Bz: sin(angle)*B_along + cos(angle)*B_across

    obstacle box(X, Z, angle, length, width, offset)
end
