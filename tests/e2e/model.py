"""The model by its definitions: dense, in double precision, and with a sine for every pair."""

import numpy as np

CYCLE = 2 * np.pi


def without_diagonal(J):
    return np.where(np.eye(len(J), dtype=bool), 0, J)


def projector(X, ridge=0.0):
    _, values, rows = np.linalg.svd(X, full_matrices=False)
    kept = values > 1e-10 * values[0]
    weights = values[kept] ** 2 / (values[kept] ** 2 + X.shape[1] * ridge)
    return rows[kept].conj().T * weights @ rows[kept]


def hebbian(X):
    return X.conj().T @ X / len(X)


def lattice(rows, columns, radius, periodic=False):
    """The links, with the diagonal, as all here have it."""
    squares = 0
    for place, side in zip(np.divmod(range(rows * columns), columns), (rows, columns), strict=True):
        gaps = abs(place[:, None] - place)
        squares += (np.minimum(gaps, side - gaps) if periodic else gaps) ** 2
    return squares <= radius**2


def step_size(n, links):
    """1/N on every pair, or its like on the links."""
    return 1 / n if links is None else links / links.sum(1).max()


def fitted_rows(X, links, ridge, zero_diagonal):
    """Rule II's limit on a graph."""
    J, U = np.zeros(links.shape, complex), X.conj()
    for i, used in enumerate(without_diagonal(links) > 0 if zero_diagonal else links):
        damping = np.sqrt(ridge * links.sum(1).max()) * np.eye(used.sum())
        wanted = np.append(U[:, i], np.zeros(used.sum()))
        J[i, used] = np.linalg.lstsq(np.vstack([U[:, used], damping]), wanted, 1e-10)[0]
    return J


def fitted_hermitian(X, links, ridge):
    """The pseudoinverse on a graph, over an orthonormal basis of the Hermitian matrices there."""
    basis = []
    for i, j in np.argwhere(np.triu(links)):
        for weight in [1] if i == j else [np.sqrt(0.5), 1j * np.sqrt(0.5)]:
            basis.append((i, j, weight))
    U = X.conj().T
    images = np.zeros((len(basis), *U.shape), complex)
    for image, (i, j, weight) in zip(images, basis, strict=True):
        image[i], image[j] = weight * U[j], np.conj(weight) * U[i]
    damping = np.sqrt(ridge * links.sum(1).max()) * np.eye(len(basis))
    system = np.vstack([images.reshape(len(basis), -1).view(float).T, damping])
    shares = np.linalg.lstsq(system, np.append(U.flatten().view(float), 0 * damping[0]), 1e-10)[0]
    J = np.zeros(links.shape, complex)
    for share, (i, j, weight) in zip(shares, basis, strict=True):
        J[i, j] += share * weight
    return J + without_diagonal(J).conj().T


def storkey(X, links=None):
    n = X.shape[1]
    J = np.zeros((n, n), complex)
    for u in X.conj():
        h = (J @ u)[:, None] - J * u
        gain = np.outer(u, u.conj()) - u[:, None] * h.conj().T - h * u.conj()
        J = without_diagonal(J + gain * step_size(n, links))
    return J


def swept(X, sweeps, correction, zero_diagonal=True, links=None):
    """The rules of Diederich and Opper. `correction` gives each row's step from its stability and
    from the sum of its earlier steps for that pattern."""
    n = X.shape[1]
    J, earlier = np.zeros((n, n), complex), np.zeros_like(X)
    for _ in range(sweeps):
        for x, gained in zip(X, earlier, strict=True):
            step = correction(x * (J @ x.conj()), gained)
            gained[:] += step
            J += np.outer(step * x.conj(), x) * step_size(n, links)
            if zero_diagonal:
                np.fill_diagonal(J, 0)
    return J


def higher_order_field(X, order, decorrelate):
    """Jw as a function of the rows w, where there is no matrix J."""
    count, n = X.shape
    K = (X @ X.conj().T / n) ** order
    middle = np.linalg.pinv(K, 1e-10, hermitian=True) if decorrelate else np.eye(count) * n / count

    def field(w):
        m = w @ X.T / n
        return (m**order @ middle.T * m.conj() ** (order - 1)) @ X.conj()

    return field


def pairwise(J, second_harmonic=0.0):
    """The velocity of states, which are rows."""

    def velocity(phases):
        lead = phases[:, :, None] - phases[:, None, :]
        first = (abs(J) * np.sin(lead + np.angle(J))).sum(2)
        return -first - second_harmonic * np.sin(2 * lead).mean(2)

    return velocity


def by_product(J, second_harmonic=0.0):
    """The same, quickly."""
    transposed = J.T.astype(complex)

    def velocity(phases):
        z = np.exp(1j * phases)
        first = -(z * (z.conj() @ transposed)).imag
        if not second_harmonic:
            return first
        return first - second_harmonic * (z**2 * (z**2).mean(-1, keepdims=True).conj()).imag

    return velocity


def integrate(velocity, phases, cycles, steps):
    """Classical Runge-Kutta."""
    phases, h = phases.astype(float), cycles * CYCLE / steps
    for _ in range(steps):
        slopes = [velocity(phases)]
        for share in (0.5, 0.5, 1):
            slopes.append(velocity(phases + share * h * slopes[-1]))
        phases = phases + h / 6 * (slopes[0] + 2 * slopes[1] + 2 * slopes[2] + slopes[3])
    return phases


def trajectory(velocity, phases, pattern, cycles, samples, steps):
    """The overlap at `samples` + 1 times, with `steps` steps between each two."""
    points = [overlap(phases, pattern)]
    for _ in range(samples):
        phases = integrate(velocity, phases, cycles / samples, steps)
        points.append(overlap(phases, pattern))
    return np.stack(points, axis=-1)


def jacobian(velocity, phases, h=1e-5):
    steps = h * np.eye(len(phases))
    return (velocity(phases + steps) - velocity(phases - steps)).T / (2 * h)


def stability(matrix, may_rotate=True):
    """The common rotation is taken out by measuring all phases from the last."""
    reduced = (matrix - matrix[-1])[:-1, :-1] if may_rotate else matrix
    return -np.linalg.eigvals(reduced).real.max()


def energy(J, phases):
    w = np.exp(-1j * phases.astype(float))
    return -(w.conj() * (w @ without_diagonal(J).T)).real.mean(-1) / 2


def overlap(phases, pattern):
    return abs(np.exp(1j * (phases - pattern)).mean(-1))


def gap(a, b):
    """The largest difference between two sets of phases, around the circle."""
    return abs(np.angle(np.exp(1j * (a - b)))).max()


# Methods with noise: the Runge-Kutta matrix and weights, and each stage's share of the noise.
EULER_MARUYAMA = [[0]], [1], [0]
NOISY_METHOD = (
    [
        [0, 0, 0, 0],
        [0.6243311784066673, 0, 0, 0],
        [-0.1479493574559099, 0.8740758449554575, 0, 0],
        [0.6121745706013222, -1.044552621566007, 1.0492076466373772, 0],
    ],
    [0.2457049192619608, 0.3911950437323678, 0.29089471633958885, 0.072205320666083],
    [0, 0.6656825907249165, 0.9992931209049477, -0.7077154240831518],
)


def noisy_step(method, velocity, phases, h, noise):
    A, b, alpha = (np.array(one, phases.dtype) for one in method)
    slopes = []
    for row, share in zip(A, alpha, strict=True):
        drift = sum(weight * slope for weight, slope in zip(row, slopes, strict=False))
        slopes.append(h * velocity(phases + share * noise + drift))
    return phases + noise + sum(weight * slope for weight, slope in zip(b, slopes, strict=True))


def assert_within_promise(rho, exact, precision="single"):
    """The accuracy that the default settings promise, and that of int16."""
    of_R, of_rho = (2e-3, 6e-4) if precision == "int16" else (1e-3, 3e-4)
    assert abs(np.mean(rho - exact)) <= of_R
    assert np.median(abs(rho - exact)) <= of_rho
