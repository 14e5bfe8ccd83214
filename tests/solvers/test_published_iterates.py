"""Each method against a literal transcription of its paper's steps, on the orthant with dense linear algebra."""

from itertools import count, islice

import numpy as np
import pytest
from numpy.linalg import norm, solve

import smoothcheck as sc

N = 8
I = np.eye(N)  # noqa: E741
# Fathi's problem, on which the line searches and the inner loops all have work to do.
LOWER = I + 2 * np.tri(N, k=-1)
M, Q, X0, Y0 = LOWER @ LOWER.T, -np.ones(N), 3 * np.cos(np.arange(N)), -3 * np.sin(np.arange(N))


def p(z, mu):
    return (z + np.hypot(z, 2 * mu)) / 2


def dp(z, mu):
    return np.diag(p(z, mu) / np.hypot(z, 2 * mu))


def natural(w, mu, eps=0):
    x, y = np.split(w, 2)
    return np.concatenate([x - p(x - y, mu), M @ x + Q + eps * x - y])


def natural_jacobian(w, mu, eps=0):
    D = dp(w[:N] - w[N:], mu)
    return np.block([[I - D, D], [M + eps * I, -I]])


def normal(z, mu):
    return (M - I) @ p(z, mu) + Q + z


def normal_jacobian(z, mu):
    return (M - I) @ dp(z, mu) + I


def largest(factor, passes):
    return next(factor**k for k in count() if passes(factor**k))


def hien_chua(sigma=0.7, alpha1=0.6, alpha2=0.7, alpha3=0.4, mu0=0.5, beta=1000):
    def merit(w, mu):
        return sum(map(norm, np.split(natural(w, mu), 2)))

    def iterate(w, mu):
        J = natural_jacobian(w, mu)
        d, ahead = -solve(J, natural(w, mu)), w - solve(J, natural(w, 0))
        centred = w + d * largest(alpha1, lambda t: merit(w + t * d, mu) <= (1 - sigma * t) * merit(w, mu))
        lower = mu * (1 - largest(alpha2, lambda g: merit(centred, (1 - g) * mu) <= beta * (1 - g) * mu))
        if merit(ahead, lower) > beta * lower:
            return centred, lower
        return ahead, lower * largest(alpha3, lambda e: merit(ahead, e * alpha3 * lower) > beta * e * alpha3 * lower)

    w, mu = np.concatenate([X0, Y0]), mu0
    while True:
        yield w[:N] - w[N:], mu
        w, mu = iterate(w, mu)


def hayashi_yamashita_fukushima(alpha=0.5, eta=0.25, sigma=0.4, kappa=0.01):
    def step(v, mu, target):
        def size(u):
            return norm(natural(u, mu, mu))

        d = -solve(natural_jacobian(v, mu, mu), natural(v, mu, mu))
        if size(v + d) > target:
            d *= largest(alpha, lambda t: size(v + t * d) ** 2 - size(v) ** 2 <= -2 * sigma * t * size(v) ** 2)
        return v + d if size(v + d) <= target else step(v + d, mu, target)

    w = np.concatenate([X0, Y0])
    mu = mu0 = norm(natural(w, 0))
    beta = norm(natural(w, mu, mu))
    for k in count():
        yield w[:N] - w[N:], mu
        w = step(w, mu, beta * eta**k)
        mu = min(kappa * norm(natural(w, 0)) ** 2, mu0 * eta ** (k + 1))


def chen_qi_sun(alpha=0.6, rho=0.4, eta=0.3, sigma=0.25, L=500):
    def step(v, mu, target):
        d, fall = -solve(normal_jacobian(v, mu), normal(v, 0)), 2 * sigma * norm(normal(v, 0)) ** 2
        end = v + d * largest(alpha, lambda t: norm(normal(v + t * d, mu)) ** 2 - norm(normal(v, mu)) ** 2 <= -t * fall)
        done = norm(normal(end, 0)) <= max(target, norm(normal(end, 0) - normal(end, mu)) / rho)
        return end if done else step(end, mu, target)

    z, mu = X0 - Y0, np.inf
    while True:
        mu = min(rho / (2 * L) * norm(normal(z, 0)), mu / 2)
        yield z, mu
        z = step(z, mu, eta * norm(normal(z, 0)))


def qi_sun(alpha=0.6, sigma=0.45, rho1=1, rho2=3, beta=0.5, mu0=1):
    """With this rho1 the run falls back on steepest descent from its fourth iteration on."""

    def step(v, mu, target):
        H, J = normal(v, mu), normal_jacobian(v, mu)
        h = -solve(J, H)
        d = h if H @ J @ h <= -rho1 * norm(h) ** rho2 else -J.T @ H
        end = v + d * largest(alpha, lambda t: norm(normal(v + t * d, mu)) ** 2 - H @ H <= 2 * sigma * t * H @ J @ d)
        return end if norm(normal(end, mu)) <= mu * beta or norm(normal(end, 0)) <= target else step(end, mu, target)

    z, mu = X0 - Y0, mu0
    while True:
        yield z, mu
        z = step(z, mu, norm(normal(z, 0)) / 2)
        mu = min(mu, norm(normal(z, 0)) ** 2) / 2


def defaults(function):
    return dict(zip(function.__code__.co_varnames, function.__defaults__, strict=False))


@pytest.mark.parametrize(
    ("reference", "parameters"),
    [
        (hien_chua, defaults(hien_chua) | {"theta1": 0, "theta2": 0}),
        (hayashi_yamashita_fukushima, {}),  # Its defaults must be the paper's.
        (chen_qi_sun, defaults(chen_qi_sun) | {"mu_order": 1}),
        (qi_sun, defaults(qi_sun)),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_the_iterates_are_the_papers(reference, parameters):
    found = sc.solve(sc.LCP(M, Q), X0, y0=Y0, method=reference.__name__.replace("_", "-"), **parameters)
    history = [w for w in found.history if w.residual > 1e-6]
    lengths = np.hstack([w.details.get("lambdas", w.details.get("lambda", 1)) for w in history])
    assert len(history) >= 3
    assert lengths.min() < 1
    for ours, (z, mu) in zip(history, islice(reference(), len(history)), strict=True):
        assert ours.x - ours.y == pytest.approx(z, abs=1e-9)
        assert ours.mu == pytest.approx(mu, rel=1e-6)
