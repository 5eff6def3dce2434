"""Rogers and Castro's model migration schedule, and the measures that are read from it.

m(x) = a1·exp(−alpha1·x) + a2·exp(−alpha2·(x − mu2) − exp(−lambda2·(x − mu2))) + c

With 11 parameters a retirement peak of the same form is added, and with 9 the slope a3·exp(alpha3·x). With 13 there
are both, and the slope is a4·exp(alpha4·x).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from studio.analyses.common.ages import AgeGroups
from studio.distances import Floats, Indices

RETIREMENT_FROM, RETIREMENT_UNTIL = 50, 80
_LARGEST_EXPONENT = 300  # its square still fits in a float


@dataclass(frozen=True)
class Part:
    """One term of the model: the parameter `height` times a curve.

    `curve(ages, *shape)` gives rows: the curve, then its derivative by each of the parameters in `shape`.
    """

    label: str
    height: str
    shape: tuple[str, ...]
    curve: Callable[..., Floats]


def _exp(exponent: Floats) -> Floats:
    return np.exp(np.minimum(exponent, _LARGEST_EXPONENT))


def _descent(ages: Floats, alpha: float) -> Floats:
    curve = _exp(-alpha * ages)
    return np.array([curve, -ages * curve])


def _rise(ages: Floats, alpha: float) -> Floats:
    curve = _exp(alpha * ages)
    return np.array([curve, ages * curve])


def _peak(ages: Floats, alpha: float, mu: float, ascent: float) -> Floats:
    past = ages - mu
    brake = _exp(-ascent * past)
    curve = _exp(-alpha * past - brake)
    return np.array([curve, -past * curve, (alpha - ascent * brake) * curve, past * brake * curve])


_CHILDHOOD = Part("Childhood", "a1", ("alpha1",), _descent)
_LABOUR = Part("Labour force", "a2", ("alpha2", "mu2", "lambda2"), _peak)
_RETIREMENT = Part("Retirement", "a3", ("alpha3", "mu3", "lambda3"), _peak)
_CONSTANT = Part("Constant", "c", (), lambda ages: np.ones((1, len(ages))))
MODELS = {
    7: (_CHILDHOOD, _LABOUR, _CONSTANT),
    9: (_CHILDHOOD, _LABOUR, Part("Old age", "a3", ("alpha3",), _rise), _CONSTANT),
    11: (_CHILDHOOD, _LABOUR, _RETIREMENT, _CONSTANT),
    13: (_CHILDHOOD, _LABOUR, _RETIREMENT, Part("Old age", "a4", ("alpha4",), _rise), _CONSTANT),
}
NAMES = {size: tuple(name for part in parts for name in (part.height, *part.shape)) for size, parts in MODELS.items()}

# Every row of a schedule's table, in words.
MEANINGS = {
    "a1": "Height of the childhood curve",
    "alpha1": "Descent of the childhood curve",
    "a2": "Height of the labour force curve",
    "alpha2": "Descent of the labour force curve",
    "mu2": "Position of the labour force curve (age)",
    "lambda2": "Ascent of the labour force curve",
    "a3": "Height of the curve in later life",
    "alpha3": "Descent after retirement, or rise in old age",
    "mu3": "Position of the retirement curve (age)",
    "lambda3": "Ascent of the retirement curve",
    "a4": "Height of the rise in old age",
    "alpha4": "Rise in old age",
    "c": "Constant",
    "parameters": "Number of parameters",
    "sse": "Sum of squared errors",
    "deviance": "Poisson deviance",
    "dispersion": "Dispersion (1 if the misses are those of Poisson counts)",
    "e_index": "Error of the fit (% of the observed rates)",
    "gmr": "Gross migraproduction rate (moves in a lifetime)",
    "mean_age": "Mean age of the schedule",
    "share_0_14": "Share at ages 0 to 14 (%)",
    "share_15_64": "Share at ages 15 to 64 (%)",
    "share_65_plus": "Share at ages 65 and over (%)",
    "high_peak": "High peak (age)",
    "retirement_peak": "Retirement peak (age)",
    "low_point": "Low point (age)",
    "labour_force_shift": "Labour force shift (years from low point to peak)",
    "jump": "Jump (rise in the rate from low point to peak)",
    "parental_shift": "Parental shift (years)",
    "delta1c": "Childhood over the constant (a1 / c)",
    "delta12": "Child dependency (a1 / a2)",
    "delta21": "Labour dominance (a2 / a1)",
    "delta32": "Retirement dominance (a3 / a2)",
    "beta12": "Parental-shift regularity (alpha1 / alpha2)",
    "sigma2": "Labour asymmetry (lambda2 / alpha2)",
    "sigma3": "Retirement asymmetry (lambda3 / alpha3)",
}
_RATIOS = {
    "delta1c": ("a1", "c"),
    "delta12": ("a1", "a2"),
    "delta21": ("a2", "a1"),
    "delta32": ("a3", "a2"),
    "beta12": ("alpha1", "alpha2"),
    "sigma2": ("lambda2", "alpha2"),
    "sigma3": ("lambda3", "alpha3"),
}


def schedule_parts(parameters: Mapping[str, float], ages: Floats | Indices) -> dict[str, Floats]:
    """Each term of the model at these ages, by its label."""
    return {
        part.label: parameters[part.height] * part.curve(ages * 1.0, *(parameters[name] for name in part.shape))[0]
        for part in MODELS[len(parameters)]
    }


def schedule_rates(parameters: Mapping[str, float], ages: Floats | Indices) -> Floats:
    """The migration rate at each age, from 7, 9, 11 or 13 parameters by name."""
    return np.sum(list(schedule_parts(parameters, ages).values()), axis=0)


def group_rates(parameters: Mapping[str, float], groups: AgeGroups) -> Floats:
    """The mean of the rates at each group's whole ages."""
    return groups.means(schedule_rates(parameters, np.arange(groups.bounds[0], groups.bounds[-1])))


def peaks_of(rates: Floats) -> Indices:
    """The positions of the local maxima."""
    return 1 + np.flatnonzero((rates[1:-1] > rates[:-2]) & (rates[1:-1] >= rates[2:]))


def derived_measures(parameters: Mapping[str, float], ages: Indices) -> dict[str, float]:
    """What the curve says over a run of whole ages; NaN where it has no such feature."""
    rates = schedule_rates(parameters, ages)
    shares = rates / (rates.sum() or math.nan)
    bands = {"share_0_14": ages < 15, "share_15_64": (ages >= 15) & (ages < 65), "share_65_plus": ages >= 65}
    return {
        "mean_age": float(ages @ shares),
        **{name: float(100 * shares[band].sum()) for name, band in bands.items()},
        **_landmarks(ages, rates),
        **{
            name: parameters.get(above, math.nan) / (parameters.get(below) or math.nan)
            for name, (above, below) in _RATIOS.items()
        },
    }


def _landmarks(ages: Indices, rates: Floats) -> dict[str, float]:
    names = ("high_peak", "retirement_peak", "low_point", "labour_force_shift", "jump", "parental_shift")
    found = dict.fromkeys(names, math.nan)
    peaks = peaks_of(rates)
    young, old = peaks[ages[peaks] < RETIREMENT_FROM], peaks[ages[peaks] >= RETIREMENT_FROM]
    if len(old):
        found["retirement_peak"] = ages[old[rates[old].argmax()]]
    if len(young):
        peak = young[rates[young].argmax()]
        low = int(rates[:peak].argmin())
        found |= {
            "high_peak": ages[peak],
            "low_point": ages[low],
            "labour_force_shift": ages[peak] - ages[low],
            "jump": rates[peak] - rates[low],
            "parental_shift": _parental_shift(ages, rates, low, peak),
        }
    return {name: float(value) for name, value in found.items()}


def _parental_shift(ages: Indices, rates: Floats, low: int, peak: int) -> float:
    """The mean of the years from a child's age to the age on the way down from the peak that has the same rate."""
    turns = np.flatnonzero(np.diff(rates[peak:]) > 0)
    descent = slice(peak, peak + turns[0] + 1 if len(turns) else None)
    parents = np.interp(-rates[:low], -rates[descent], ages[descent], left=np.nan, right=np.nan)
    shifts = (parents - ages[:low])[np.isfinite(parents)]
    return float(shifts.mean()) if len(shifts) else math.nan


def peak_class(mu2: float) -> str:
    """Rogers and Castro's families of schedules, by when the labour force curve comes."""
    return "early" if mu2 < 19 else "late" if mu2 > 22 else "moderate"
