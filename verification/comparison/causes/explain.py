"""The likely cause of a disagreement, in words."""

from ..evidence import Evidence
from ..regions import OF_HEADINGS
from .fitting import Fit, Trial, fit
from .readings import Misreading
from .slips import slips_for

AS_GOOD = 8  # a misfit that is within so much of the least
NEARLY_ALL = 0.05  # the share of the misfit that a slip may leave, and still be named


def explain(evidence: Evidence, misread: tuple[Misreading, Evidence] | None) -> str | None:
    causes: list[str | None] = []
    if evidence.excess.leaks:
        causes.append(f"particles inside the wall ({evidence.data.inside / evidence.data.positions:.2%} of them)")
    if misread:
        causes.append(misread[0].sentence)
        evidence = misread[1]
    if not evidence.excess.is_chance:
        causes.append(_best_slips(evidence) or _what_is_known(evidence))
    return "; ".join(filter(None, causes)) or None


def _best_slips(evidence: Evidence) -> str | None:
    slips = slips_for(evidence)
    fits: list[Fit] = []
    for done, slip in enumerate(slips):
        evidence.report("looking for a cause", done / len(slips))
        fits += filter(None, [fit(slip, evidence)])
    fits.sort()
    if whole := [each for each in fits if each.explains_all]:
        return ". Or, which fits as well: ".join(
            each.sentence for each in whole[:3] if each.misfit < whole[0].misfit + AS_GOOD
        )
    if fits and fits[0].misfit < NEARLY_ALL * Trial(0, evidence).misfit:
        return f"{fits[0].sentence}. That explains most of the deviation, but not all"
    return None


def _what_is_known(evidence: Evidence) -> str | None:
    if evidence.excess.leaks:
        return "check the wall's rule, and the body's size and place"
    ratio = evidence.excess.ratio.copy()
    ratio[:, OF_HEADINGS] = 0
    if ratio.max() <= 1:
        return f"the positions agree, and only the headings do not. Are they in {', '.join(evidence.run.use.headings)}?"
    return None
