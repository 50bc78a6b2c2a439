extends gradient

parameter twist [N] >= 0 = 0
internal rotational_bed: twist*theta*delta(theta)

# A spring that stiffens, with a dashpot.
part buffers: point
    parameter k [N/m] > 0
    parameter a [m] > 0
    parameter c [N*s/m] >= 0 = 0
    internal spring: k*w*(1 + (w/a)^2)*delta(w)
    internal dashpot: c*dot(w)*delta(w)
end

# A plane that attracts the beam.
part planes: along
    parameter height [m]
    load pull [N*m] = 0
    external attraction: pull/(height - w)^2*delta(w)
    obstacle line(0, height, 0)
end
