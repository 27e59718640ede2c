"""A linear support vector machine and a Huber regression, as scikit-learn estimators."""

import warnings
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _arrays as arrays
from . import _native
from ._arrays import Array, MatrixLike, Triplets
from ._results import Ending, Outcome, conclude
from ._settings import Options, options

__all__ = ["HuberRegressor", "SVMClassifier"]

_DATA = {"accept_sparse": ("csr", "csc", "coo"), "dtype": np.float64}


class _LinearModel(BaseEstimator):
    tol: float
    max_iter: int
    settings: dict[str, Any] | None
    coef_: Array
    intercept_: Any

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _options(self) -> Options:
        own = {"tol_abs": self.tol, "tol_rel": self.tol, "max_iterations": self.max_iter}
        return options(own | (self.settings or {}))

    def _values(self, X: MatrixLike) -> Array:
        check_is_fitted(self)
        return validate_data(self, X, reset=False, **_DATA) @ self.coef_.T + self.intercept_


class SVMClassifier(ClassifierMixin, _LinearModel):
    """Minimizes ½‖w‖² + C Σ hinge, as `SVC(kernel="linear")` does: the intercept is free.

    With more than two classes, each is set against the rest. `settings` are Karush's. A fit
    leaves `coef_`, `intercept_`, `classes_` and `n_iter_`.
    """

    def __init__(
        self,
        C: float = 1.0,
        *,
        tol: float = 1e-8,
        max_iter: int = 3000,
        settings: dict[str, Any] | None = None,
    ) -> None:
        self.C, self.tol, self.max_iter, self.settings = C, tol, max_iter, settings

    def fit(self, X: MatrixLike, y: MatrixLike, sample_weight: MatrixLike = None) -> Self:
        X, y = validate_data(self, X, y, **_DATA)
        check_classification_targets(y)
        classes, indices = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise ValueError("every sample is in one class, and a classifier needs two")
        weights = np.ones(len(y))
        if sample_weight is not None:
            weights = arrays.finite("sample_weight", sample_weight, len(y))
        if not weights.any():
            raise ValueError("every sample weight is zero")

        samples, fits = _samples(X), []
        for positive in range(len(classes)) if len(classes) > 2 else [1]:
            labels = np.where(indices == positive, 1.0, -1.0)
            fits.append(_fitted(_native.fit_svm(samples, labels, weights, self.C, self._options())))
        self.classes_ = classes
        self.coef_ = np.array([fit["weights"] for fit in fits])
        self.intercept_ = np.array([fit["intercept"] for fit in fits])
        self.n_iter_ = max(fit["iterations"] for fit in fits)
        return self

    def decision_function(self, X: MatrixLike) -> Array:
        """For two classes a value that is positive for the second, and else one for each."""
        values = self._values(X)
        return values.ravel() if len(self.classes_) == 2 else values

    def predict(self, X: MatrixLike) -> Any:
        values = self.decision_function(X)
        return self.classes_[(values > 0).astype(int) if values.ndim == 1 else values.argmax(1)]


class HuberRegressor(RegressorMixin, _LinearModel):
    """Minimizes Σ ρ(residual), where ρ(t) is t²/2 up to |t| = `cutoff` and linear beyond.

    The cutoff is in the units of y: unlike scikit-learn's, this estimator fits no scale.
    `settings` are Karush's. A fit leaves `coef_`, `intercept_` and `n_iter_`.
    """

    def __init__(
        self,
        cutoff: float = 1.0,
        *,
        fit_intercept: bool = True,
        tol: float = 1e-8,
        max_iter: int = 3000,
        settings: dict[str, Any] | None = None,
    ) -> None:
        self.cutoff, self.fit_intercept = cutoff, fit_intercept
        self.tol, self.max_iter, self.settings = tol, max_iter, settings

    def fit(self, X: MatrixLike, y: MatrixLike) -> Self:
        X, y = validate_data(self, X, y, y_numeric=True, **_DATA)
        data = _samples(X), arrays.vector("y", y)
        fit = _fitted(_native.fit_huber(*data, self.cutoff, self.fit_intercept, self._options()))
        self.coef_, self.intercept_ = fit["weights"], fit["intercept"]
        self.n_iter_ = fit["iterations"]
        return self

    def predict(self, X: MatrixLike) -> Array:
        return self._values(X)


def _samples(X: MatrixLike) -> Array | Triplets:
    if arrays.is_sparse(X):
        return arrays.triplets("X", X, X.shape[1])
    return np.require(X, np.float64, ["F", "A", "E"])


def _fitted(ending: Ending) -> Outcome:
    fit = conclude(ending, dict)
    if fit["status"] != "optimal":
        warnings.warn(f"the fit ended with the status {fit['status']}", ConvergenceWarning, 3)
    return fit
