import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

from planner.reliability.laws import LAWS
from tests.oracle import distribution

CASES = [("exponential", 1.0), ("erlang", 3.0)] + [
    (law, shape)
    for law, shapes in {
        "weibull": (0.3, 2.5, 20),
        "gamma": (0.4, 2.5, 300),
        "lognormal": (0.05, 0.7, 3),
        "dm": (0.03, 0.6, 4),
        "dn": (0.03, 0.6, 4),
    }.items()
    for shape in shapes
]


def exact_tails(law, shape, x):
    shape, x = mp.mpf(shape), mp.mpf(x)
    a, b = (x - 1) / (shape * mp.sqrt(x)), (x + 1) / (shape * mp.sqrt(x))
    if law in ("exponential", "weibull"):
        return -mp.expm1(-(x**shape)), mp.exp(-(x**shape))
    if law in ("gamma", "erlang"):
        return mp.gammainc(shape, 0, x, regularized=True), mp.gammainc(shape, x, mp.inf, regularized=True)
    z = mp.log(x) / shape if law == "lognormal" else a
    reflection = mp.exp(2 / shape**2) * mp.ncdf(-b) if law == "dn" else 0
    return mp.ncdf(z) + reflection, mp.ncdf(-z) - reflection


@pytest.mark.parametrize(("name", "shape"), CASES)
def test_both_tails_keep_their_digits_down_to_1e_minus_200(name, shape):
    law, form = LAWS[name], np.asarray(shape)
    points = law.landmarks(np.linspace(-28, 28, 29), form)
    points = points[points > 1e-300]
    with mp.workdps(80):
        exact = [exact_tails(name, shape, x) for x in points]
        log_survival = [float(mp.log(s) if s < 0.5 else mp.log1p(-f)) for f, s in exact]
    np.testing.assert_allclose(np.transpose(law.tails(points, form)), np.array(exact, float), rtol=1e-8, atol=1e-290)
    np.testing.assert_allclose(law.log_survival(points, form), log_survival, rtol=1e-8, atol=1e-15)


@pytest.mark.parametrize(("name", "shape"), CASES)
def test_log_survival_is_finite_where_survival_underflows(name, shape):
    with mp.workdps(80):
        exact = float(mp.log(exact_tails(name, shape, 1e6)[1]))
    assert LAWS[name].log_survival(np.array([1e6]), np.asarray(shape))[0] == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(("name", "shape"), CASES)
def test_mean_density_partial_mean_and_samples_agree_with_scipy(name, shape):
    law, form, reference = LAWS[name], np.asarray(shape), distribution(name, shape, 1.0)
    x = reference.ppf([0.02, 0.5, 0.95])
    partial = [integrate.quad(lambda t: t * reference.pdf(t), reference.ppf(1e-14), end, epsabs=0)[0] for end in x]
    assert law.mean(form) == pytest.approx(reference.mean(), rel=1e-12)
    np.testing.assert_allclose(np.exp(law.log_density(x, form)), x * reference.pdf(x), rtol=1e-9)
    np.testing.assert_allclose(law.mean_share(x, form) * law.mean(form), partial, rtol=1e-6)
    assert stats.kstest(law.sample(np.random.default_rng(1), shape, 20_000), reference.cdf).pvalue > 0.001
