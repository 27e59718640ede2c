import numpy as np
import pytest
from karush.sklearn import HuberRegressor, SVMClassifier
from scipy import sparse
from sklearn.datasets import make_classification
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import parametrize_with_checks


@parametrize_with_checks([SVMClassifier(), HuberRegressor()])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("layout", [np.array, np.asfortranarray, sparse.csr_array])
def test_the_svm_is_that_of_libsvm(layout):
    X, y = make_classification(80, 5, flip_y=0.2, random_state=0)
    weights = np.random.default_rng(0).uniform(0.5, 2, 80)
    ours = SVMClassifier(C=3).fit(layout(X), y, weights)
    theirs = SVC(C=3, kernel="linear", tol=1e-9).fit(X, y, weights)
    assert ours.decision_function(X) == pytest.approx(theirs.decision_function(X), abs=1e-3)


@pytest.mark.parametrize("fit_intercept", [True, False])
def test_the_huber_fit_is_stationary(fit_intercept):
    random = np.random.default_rng(0)
    X = random.normal(size=(60, 3))
    y = X @ [1, -2, 3] + 0.5 + 0.1 * random.standard_cauchy(60)
    model = HuberRegressor(0.3, fit_intercept=fit_intercept).fit(X, y)
    slopes = np.clip(model.predict(X) - y, -0.3, 0.3)
    assert slopes @ X == pytest.approx(0, abs=1e-5)
    assert (slopes.sum() if fit_intercept else model.intercept_) == pytest.approx(0, abs=1e-5)


def test_a_stopped_fit_warns_and_bad_parameters_raise():
    X, y = make_classification(80, 5, random_state=0)
    with pytest.warns(ConvergenceWarning, match="iteration_limit"):
        SVMClassifier(max_iter=1).fit(X, y)
    with pytest.raises(ValueError, match="penalty"):
        SVMClassifier(C=-1).fit(X, y)
