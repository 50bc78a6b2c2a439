"""Reference solutions of the gradient beam by a method that shares nothing with the product.

The unknowns are the strains e(x), chi(x) as piecewise Legendre series and the root angle.
theta' = chi / (1 + 2e) and the axis follow by integration. On a curved beam the unknown chi is the change from the
initial curvature. Everything is in units of L and EI. Needs numpy, scipy and jax.
"""

import jax
import jax.numpy as jnp
import numpy as np
from numpy.polynomial import legendre as leg
from scipy.linalg import block_diag, eigh, null_space
from scipy.optimize import minimize_scalar

jax.config.update("jax_enable_x64", True)

DEFAULTS = dict(
    EA=1e5,
    EI=1.0,
    B=0.0,
    C=0.0,
    D=0.0,
    k=0.0,
    h=0.0,
    q=0.0,
    m=0.0,
    phi=0.0,
    psi=0.0,
    gxx=0.0,
    gxz=0.0,
    gzz=0.0,
    fx=0.0,
    fz=0.0,
    couple=0.0,
    follower=0.0,
    pressure=0.0,
    mid_fz=0.0,
    mid_couple=0.0,
    cubic=0.0,
    u_end=0.0,
    along=0.0,
    mid_down=0.0,
    free_e=0.0,
    free_chi=0.0,
    ku=0.0,
    kw=0.0,
    ktheta=0.0,
    dipole=0.0,
    magnetised=1.0,
    electric=0.0,
    fringe=0.0,
    casimir=0.0,
)


def complete(p):
    return {k: float(v) for k, v in {**DEFAULTS, **p}.items()}


class Beam:
    """Unit length. `profile` maps a parameter to a factor f(x); mid loads act at breaks[1], and springs at the end.

    `initial` is the stress-free angle(x), `magnets` lists (X, Z, angle, share of `dipole`), and `gap` places an
    electrode.
    """

    def __init__(
        self,
        start="clamp",
        end="free",
        breaks=(0.0, 1.0),
        degree=32,
        profile=None,
        smooth_chi=False,
        smooth_e=False,
        curvature_fixed=(),
        initial=lambda x: 0.0 * x,
        magnets=(),
        gap=None,
    ):
        n = degree + 12
        t, wt = leg.leggauss(n)
        to_series = np.linalg.inv(leg.legvander(t, n - 1))
        cumulative = leg.legvander(t, n) @ leg.legint(to_series, lbnd=-1)
        eye = np.eye(degree + 1)
        spans = np.diff(breaks)
        self.x = np.concatenate([a + s * (t + 1) / 2 for a, s in zip(breaks[:-1], spans, strict=True)])
        self.wt = np.concatenate([wt * s / 2 for s in spans])
        self.V = block_diag(*[leg.legvander(t, degree)] * len(spans))
        self.dV = block_diag(*[leg.legvander(t, degree - 1) @ leg.legder(eye) * 2 / s for s in spans])
        self.S = block_diag(*[cumulative * s / 2 for s in spans])
        for i in range(1, len(spans)):
            self.S[i * n : (i + 1) * n, : i * n] = self.wt[: i * n]
        self.to_mid = self.wt * (self.x < breaks[1])
        left = block_diag(*[leg.legvander(-1.0, degree)] * len(spans))
        right = block_diag(*[leg.legvander(1.0, degree)] * len(spans))
        self.jump = right[:-1] - left[1:]
        self.edge = dict(start=left[0], end=right[-1])
        self.n = self.V.shape[1]
        self.start, self.end, self.curvature_fixed = start, end, curvature_fixed
        self.smooth_chi, self.smooth_e = smooth_chi, smooth_e
        self.factor = {k: f(self.x) for k, f in (profile or {}).items()}
        self.angle0, self.curvature0 = initial(self.x), jax.vmap(jax.grad(initial))(self.x)
        self.start0, self.end0, self.magnets, self.gap = initial(0.0), initial(1.0), magnets, gap
        self.size = 2 * self.n + 1
        self.total = self.size + len(self.constraints(np.zeros(self.size), DEFAULTS))
        self.res = jax.jit(self.residual)
        self.jac = jax.jit(jax.jacfwd(self.residual))
        self.end_angle_gradient = jax.jit(jax.grad(lambda y: self.fields(y[: self.size])["theta_end"]))

    def fields(self, z):
        ce, cc, theta0 = z[: self.n], z[self.n : 2 * self.n], z[2 * self.n]
        e, chi = self.V @ ce, self.V @ cc
        rate, stretch = (self.curvature0 + chi) / (1 + 2 * e), jnp.sqrt(1 + 2 * e)
        theta0 = theta0 + self.start0
        theta = theta0 + self.S @ rate
        tx, tz = stretch * jnp.cos(theta), stretch * jnp.sin(theta)
        du, dw = tx - jnp.cos(self.angle0), tz - jnp.sin(self.angle0)
        return dict(
            tx=tx,
            tz=tz,
            e=e,
            chi=chi,
            de=self.dV @ ce,
            dchi=self.dV @ cc,
            theta=theta,
            du=du,
            dw=dw,
            u=self.S @ du,
            w=self.S @ dw,
            theta_start=theta0,
            u_end=self.wt @ du,
            w_end=self.wt @ dw,
            theta_end=theta0 + self.wt @ rate,
            u_mid=self.to_mid @ du,
            w_mid=self.to_mid @ dw,
            theta_mid=theta0 + self.to_mid @ rate,
        )

    def constraints(self, z, p):
        f = self.fields(z)
        c = [f["theta_start"] - self.start0] if self.start == "clamp" else []
        u, w, theta = f["u_end"] - p["u_end"], f["w_end"], f["theta_end"] - self.end0
        c += dict(free=[], roller=[w], pin=[u, w], clamp=[u, w, theta], slider=[w, theta])[self.end]
        c += [self.edge[side] @ z[self.n : 2 * self.n] for side in self.curvature_fixed]
        if self.smooth_chi:
            c += list(self.jump @ z[self.n : 2 * self.n])
        if self.smooth_e:
            c += list(self.jump @ z[: self.n])
        return jnp.array(c)

    def strain_energy(self, z, p):
        f, v = self.fields(z), lambda name: p[name] * self.factor.get(name, 1.0)
        e, chi = f["e"] - v("free_e"), f["chi"] - v("free_chi")
        return self.wt @ (
            v("EA") * e**2 / 2
            + v("EI") * chi**2 / 2
            + v("C") * f["de"] ** 2 / 2
            + v("B") * f["dchi"] ** 2 / 2
            + v("D") * f["de"] * f["chi"]
            + v("cubic") * f["chi"] ** 4 / 4
        )

    def lagrangian(self, y, p):
        z = y[: self.size]
        f, v = self.fields(z), lambda name: p[name] * self.factor.get(name, 1.0)
        X, Z = self.S @ f["tx"], self.S @ f["tz"]
        bx = v("m") * jnp.cos(p["phi"]) + p["gxx"] * X + p["gxz"] * Z
        bz = v("m") * jnp.sin(p["phi"]) + p["gxz"] * X + p["gzz"] * Z
        for at_x, at_z, angle, share in self.magnets:
            rx, rz, strength = X - at_x, Z - at_z, share * p["dipole"] * v("magnetised")
            r2 = rx**2 + rz**2
            radial = 3 * (rx * np.cos(angle) + rz * np.sin(angle)) / r2
            bx += strength * (radial * rx - np.cos(angle)) / r2**1.5
            bz += strength * (radial * rz - np.sin(angle)) / r2**1.5
        axis = f["theta"] + v("psi")
        work = self.wt @ (
            v("h") * f["u"] + v("q") * f["w"] - v("k") * f["w"] ** 2 / 2 + bx * jnp.cos(axis) + bz * jnp.sin(axis)
        )
        work += p["fx"] * f["u_end"] + p["fz"] * f["w_end"] + p["couple"] * f["theta_end"]
        work += (p["mid_fz"] - p["mid_down"]) * f["w_mid"] + p["mid_couple"] * f["theta_mid"]
        work -= (
            p["ku"] * f["u_end"] ** 2 + p["kw"] * f["w_end"] ** 2 + p["ktheta"] * (f["theta_end"] - self.end0) ** 2
        ) / 2
        if self.gap:  # the force is electric (1/d^2 + fringe/d) + casimir/d^4
            d = jnp.abs(self.gap - Z)
            work += self.wt @ (v("electric") * (1 / d - p["fringe"] * jnp.log(d)) + v("casimir") / (3 * d**3))
        return self.strain_energy(z, p) - work + y[self.size :] @ self.constraints(z, p)

    def residual(self, y, p):
        def follower_work(a, b):  # forces taken at b, displacements at a
            fa, fb = self.fields(a[: self.size]), self.fields(b[: self.size])
            tip = -jnp.sin(fb["theta_end"]) * fa["u_end"] + jnp.cos(fb["theta_end"]) * fa["w_end"]
            thrust = jnp.cos(fb["theta_end"]) * fa["u_end"] + jnp.sin(fb["theta_end"]) * fa["w_end"]
            normal = self.wt @ (-fb["tz"] * fa["u"] + fb["tx"] * fa["w"])
            return p["follower"] * tip + p["along"] * thrust + p["pressure"] * normal

        return jax.grad(self.lagrangian)(y, p) - jax.grad(follower_work)(y, y)

    def newton(self, y, p):
        p = complete(p)
        for _ in range(40):
            step = np.linalg.solve(self.jac(y, p), self.res(y, p))
            y = y - step
            if np.abs(step[: self.size]).max() < 1e-11:
                return y
        raise RuntimeError("no convergence")

    def ramp(self, fixed, loads, steps=40, y=None):
        """Raise `loads` from zero, or walk (from, to) pairs, with `fixed` held."""
        y = np.zeros(self.total) if y is None else y
        pairs = {k: v if isinstance(v, tuple) else (0.0, v) for k, v in loads.items()}
        for s in np.linspace(0, 1, steps + 1)[1:]:
            y = self.newton(y, {**fixed, **{k: a + s * (b - a) for k, (a, b) in pairs.items()}})
        return y

    def lowest(self, y, p, count=1):
        """Lowest eigenvalues of the second variation on the constraints' tangent space."""
        J = np.array(self.jac(y, complete(p)))
        H, A = J[: self.size, : self.size], J[self.size :, : self.size]
        Z = null_space(A) if len(A) else np.eye(self.size)
        return eigh(Z.T @ H @ Z, eigvals_only=True)[:count]

    def roots(
        self, y, p, count, mass=lambda x: 1.0, rotary=0.0, micro=0.0, tip=0.0, tip_rotary=0.0, drag=0.0, retardation=0.0
    ):
        """The `count` smallest s of small motions exp(s t) about y. They come in pairs."""
        p, z = complete(p), y[: self.size]
        J, d = np.array(self.jac(y, p)), {k: np.array(v) for k, v in jax.jacfwd(self.fields)(z).items()}
        A = J[self.size :, : self.size]
        Z = null_space(A) if len(A) else np.eye(self.size)

        def form(weight, *names):
            return sum(d[k].T @ ((self.wt * weight)[:, None] * d[k]) for k in names)

        M = form(mass(self.x), "u", "w") + form(rotary, "theta") + form(mass(self.x) * micro**2, "du", "dw")
        M += sum(m * np.outer(d[k], d[k]) for k, m in (("u_end", tip), ("w_end", tip), ("theta_end", tip_rotary)))
        D = form(drag, "u", "w") + retardation * np.array(jax.hessian(self.strain_energy)(z, p))
        M, D = (np.linalg.solve(Z.T @ J[: self.size, : self.size] @ Z, Z.T @ X @ Z) for X in (M, D))
        inverse = np.linalg.eigvals(np.block([[0 * M, np.eye(len(M))], [-M, -D]]))
        return 1 / inverse[np.argsort(-np.abs(inverse))[:count]]

    def fold(self, y, p, name, control, step):
        """The first maximum of the parameter `name`, going on from y in steps of the result `control`."""
        p, measure = complete(p), jax.jit(jax.value_and_grad(lambda y: self.fields(y[: self.size])[control]))
        slope = jax.jit(lambda y, p: jax.jacfwd(lambda v: self.residual(y, {**p, name: v}))(p[name]))
        state = dict(y=y)

        def value_at(target):
            for _ in range(40):
                y, (now, row) = state["y"], measure(state["y"])
                matrix = np.block([[np.array(self.jac(y, p)), np.array(slope(y, p))[:, None]], [np.append(row, 0)]])
                change = np.linalg.solve(matrix, np.append(self.res(y, p), now - target))
                state["y"], p[name] = y - change[:-1], p[name] - float(change[-1])
                if np.abs(change[: self.size]).max() < 1e-11:
                    return p[name]
            raise RuntimeError("no convergence")

        at, last = float(measure(y)[0]), p[name]
        while (now := value_at(at + step)) > last:
            at, last = at + step, now
        return -minimize_scalar(
            lambda s: -value_at(at + s * step), bounds=(-1, 1), method="bounded", options=dict(xatol=1e-6)
        ).fun

    def report(self, y, p):
        f = self.fields(y[: self.size])
        out = {k: float(f[k]) for k in ("u_end", "w_end", "theta_end", "theta_start", "u_mid", "w_mid")}
        out["energy"] = float(self.strain_energy(y[: self.size], {**DEFAULTS, **p}))
        return out
