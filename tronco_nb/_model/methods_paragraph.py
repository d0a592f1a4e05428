"""A paragraph for a paper's methods section that says how a model was made, with its sources."""

from tronco_nb._io.writers.report import program
from tronco_nb._model.fitted import BootstrapCounts, Fitted
from tronco_nb._render.markup import escape_html
from tronco_nb._render.numbers import counted, percent
from tronco_nb._stats import links, precedence
from tronco_nb._utils.errors import joined

REFERENCES = {
    "Benjamini and Hochberg 1995": "Benjamini Y, Hochberg Y (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal "
    "Statistical Society B 57:289–300.",
    "Chow and Liu 1968": "Chow CK, Liu CN (1968). Approximating discrete probability distributions "
    "with dependence trees. IEEE Transactions on Information Theory 14:462–467.",
    "Colombo and Maathuis 2014": "Colombo D, Maathuis MH (2014). Order-independent "
    "constraint-based causal structure learning. Journal of Machine Learning Research "
    "15:3741–3782.",
    "Desper et al. 1999": "Desper R, Jiang F, Kallioniemi OP, et al. (1999). Inferring tree models "
    "for oncogenesis from comparative genome hybridization data. Journal of Computational Biology "
    "6:37–51.",
    "Edmonds 1967": "Edmonds J (1967). Optimum branchings. Journal of Research of the National "
    "Bureau of Standards 71B:233–240.",
    "Gerstung et al. 2009": "Gerstung M, Baudis M, Moch H, Beerenwinkel N (2009). Quantifying "
    "cancer progression with conjunctive Bayesian networks. Bioinformatics 25:2809–2815.",
    "Olde Loohuis et al. 2014": "Olde Loohuis L, Caravagna G, Graudenzi A, et al. (2014). "
    "Inferring tree causal models of cancer progression with probability raising. PLoS ONE "
    "9:e108358.",
    "Ramazzotti et al. 2015": "Ramazzotti D, Caravagna G, Olde Loohuis L, et al. (2015). CAPRI: "
    "efficient inference of cancer progression models from cross-sectional data. Bioinformatics "
    "31:3016–3026.",
    "Schill et al. 2020": "Schill R, Solbrig S, Wettig T, Spang R (2020). Modelling cancer "
    "progression using Mutual Hazard Networks. Bioinformatics 36:241–249.",
    "Schill et al. 2024": "Schill R, Klever M, Lösch A, et al. (2024). Correcting for observation "
    "bias in cancer progression modeling. Journal of Computational Biology 31:927–945.",
    "Szabo and Boucher 2002": "Szabo A, Boucher K (2002). Estimating an oncogenetic tree when "
    "false negatives and positives are present. Mathematical Biosciences 176:219–236.",
    "Tsamardinos et al. 2003": "Tsamardinos I, Aliferis CF, Statnikov A (2003). Algorithms for "
    "large scale Markov blanket discovery. Proceedings of FLAIRS 16.",
}
"""By the words with which the paragraph cites each."""


def methods_html(paragraphs: list[str]) -> str:
    """Return paragraphs, which the reader can edit in the page, and the works that they cite."""
    cited = [work for words, work in REFERENCES.items() if any(words in p for p in paragraphs)]
    text = "".join(f"<p>{escape_html(paragraph)}</p>" for paragraph in paragraphs)
    works = "".join(f"<li>{escape_html(work)}</li>" for work in cited)
    return f'<div contenteditable="true">{text}<ul class="references">{works}</ul></div>'


def methods_paragraph(fitted: Fitted) -> str:
    """Return what was done to make and to judge this model, and nothing that was not."""
    sentences = [*_inference(fitted)]
    sentences += [_bootstrap(kind, run) for kind, run in fitted.bootstraps.items()]
    if fitted.evidence.edges:
        sentences += [*_link_test(fitted), _order_test(fitted)]
    return " ".join(sentences)


def _inference(fitted: Fitted) -> list[str]:
    data = counted(len(fitted.table.events), "event")
    if fitted.hypotheses:
        data += (
            f" and {counted(len(fitted.hypotheses), 'logical hypothesis', 'logical hypotheses')}"
        )
    method, used = fitted.method.citation or fitted.method.title, fitted.used_settings
    settings = [
        f"{name.replace('_', ' ')} = {value:.3g}"
        if isinstance(value, float)
        else f"{name.replace('_', ' ')} = {value}"
        for name, value in used.items()
        if name != "method" and value is not None
    ]
    tool = f"{program()} ({', '.join(settings)})" if settings else program()
    sentences = [
        f"A progression model of {data} in {counted(fitted.samples, 'sample')} was inferred with "
        f"{method}, as implemented in {tool}."
    ]
    aside = int((~fitted.fit.usable).sum())
    if aside:
        sentences.append(
            f"Of these, {aside:,} took no part, being constant or identical to another."
        )
    if used.get("clock") == "clonality":
        sentences.append(
            "Unlike in the published method, links were directed by the order of mutations within "
            "tumours, and by frequency only where that gave none."
        )
    if fitted.method.describe is not None:
        sentences += fitted.method.describe(fitted.settings)
    if fitted.fit.optimal is False:
        sentences.append("The search was heuristic, and may have missed the best score.")
    return sentences


def _bootstrap(kind: str, run: BootstrapCounts) -> str:
    replicates = f"{counted(run.replicates, 'replicate')}, seed {run.seed}"
    if kind == "nonparametric":
        return (
            "The confidence of an edge is the share of models that had it when the samples were "
            f"drawn again with replacement (nonparametric bootstrap; {replicates})."
        )
    if kind == "statistical":
        return (
            "The method's own randomness was assessed by running it again on the same samples "
            f"(statistical bootstrap; {replicates})."
        )
    rates = "".join(
        f", {name.replace('_', ' ')} rate {rate:.3g}" for name, rate in run.rates.items()
    )
    return (
        "The model was also inferred again from cohorts simulated from it "
        f"(parametric bootstrap; {replicates}{rates})."
    )


def _link_test(fitted: Fitted) -> list[str]:
    evidence, test = fitted.evidence, fitted.method.arrows.link_test
    if evidence.allowed_for:
        test += (
            ", and again on the residuals of logistic regressions on "
            f"{joined(evidence.allowed_for)}, keeping the larger p-value"
        )
    sentences = [
        f"Each link was tested by {test}.",
        "It was called supported at a false discovery rate of "
        f"{percent(links.FALSE_DISCOVERY_RATE)} over all the pairs that the method could have "
        "joined (Benjamini and Hochberg 1995), unless its two events may be a single lesion.",
    ]
    unchecked = [*evidence.adjustment.uncounted, *evidence.adjustment.constant]
    if unchecked:
        sentences.append(f"The data did not allow adjusting for {joined(unchecked)}.")
    if evidence.adjustment.rough:
        sentences.append(
            f"The adjustment for {joined(evidence.adjustment.rough)} is rough, as few genes "
            "outside the model were altered."
        )
    return sentences


def _order_test(fitted: Fitted) -> str:
    if not fitted.evidence.has_fractions:
        return (
            "No order was tested within tumours, for lack of allele fractions, so the directions "
            "of the arrows are not evidence of order."
        )
    how = "the two events' allele or cancer-cell fractions"
    if not fitted.evidence.ignores_purity:
        how += ", allowing for the tumour's purity and for lost or gained alleles,"
    sentence = (
        f"Order was tested by comparing {how} in each patient who had both (sign test, p ≤ "
        f"{precedence.ALPHA:g}, false discovery rate {percent(precedence.FALSE_DISCOVERY_RATE)}, "
        "and a lead too large for a slight bias to give)."
    )
    if fitted.settings.get("clock") == "clonality":
        sentence += " The same fractions directed the links, so this is no independent check."
    return sentence
