# The stress-free shape. In the stresses, each of these counts from its value there.
part initial: once
    rest e, chi, lambda, kappa, theta, u, w
end
