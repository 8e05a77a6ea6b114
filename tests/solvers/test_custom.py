import numpy as np
import pytest

import trackwidgets as tw


def solver_giving(answer):
    class Given(tw.CustomSolver):
        def assign(self, t, y):
            return answer(t, y)

    return Given()


def test_labels_become_a_whole_fit():
    data = tw.generate("three").take(np.arange(299, -1, -1))
    fit = solver_giving(lambda t, y: np.digitize(y[:, 0], [-5, 25])).fit(data)
    assert (fit.k, tw.score(fit).accuracy) == (3, 1)
    assert fit.predict([5])[2, 0, 0] == pytest.approx(40, abs=1)


def test_yielded_labels_are_steps_and_pins_hold():
    def answer(t, y):
        yield np.full(len(t), -1)
        yield "Split.", y[:, 0] > 25

    fit = solver_giving(answer).fit(tw.generate("three").pin([0], 2))
    assert [step.caption for step in fit.steps] == ["Step 1.", "Split."]
    assert fit.labels[0] == 2


@pytest.mark.parametrize(
    ("answer", "message"),
    [(None, "300 whole numbers"), ([0.5] * 300, "whole numbers"), ([-3] * 300, "the track -3")],
)
def test_a_wrong_answer_is_explained(answer, message):
    with pytest.raises(ValueError, match=message):
        solver_giving(lambda t, y: answer).fit(tw.generate("three"))


def test_a_built_in_title_is_kept():
    with pytest.raises(ValueError, match="taken"):
        type("OMGP", (tw.CustomSolver,), {})
