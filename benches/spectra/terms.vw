extends gradient

load flow = 0               # the speed of a fluid in the beam
parameter fluid_share = 0   # its share of the mass
parameter spin = 0
load tangential = 0         # a follower load along the beam, as on Leipholz's column

external flowing:   -(flow^2*w'' + 2*sqrt(fluid_share)*flow*dot(w'))*delta(w)
external coriolis:  2*spin*(dot(w)*delta(u) - dot(u)*delta(w))
external following: -tangential*(cos(theta)*delta(u) + sin(theta)*delta(w))

part dashpots: point
    parameter c >= 0
    external dashpot: -c*dot(w)*delta(w)
end
