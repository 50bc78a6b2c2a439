extends gradient

# A spring with two wells, at w = 0 and w = 2a.
part latches: point
    parameter k [N/m]
    parameter a [m]
    internal spring: k*w*(1 - w/a)*(2 - w/a)*delta(w)
end

# A tip above a plane at Z = -height, with the force of Lennard and Jones.
part probes: point
    parameter height [m]
    parameter size [m] > 0
    load strength [N] = 0
    ratio = size/(height + w)
    external attraction: strength*(ratio^8 - ratio^2)*delta(w)
end

# A stop at w = gap, with the force of Hertz.
part stops: point
    parameter gap [m]
    parameter strength [N]
    external indentation: -strength*max(w/gap - 1, 0)^1.5*delta(w)
end
