-- Expected cases, and observed cases adjusted for natural fetal loss (Leoncini 2010, Appendix 1).
-- Reads: cells (counts by period and single age), rates and losses (by age).
-- losses.stillbirth_weight is 0, or 1 where the rates are of total cases.
-- One row comes back for each cell, in the cells' own numbering.
SELECT
    cell,
    births * rate AS expected,
    live_cases + stillborn_cases * stillbirth_weight
        + terminations_early * (1 - loss_early)
        + terminations_late * (1 - loss_late)
        + terminations_after_24w * (1 - loss_after_24w) AS observed,
    -- The sum of squared case weights, for the gamma interval.
    live_cases + stillborn_cases * stillbirth_weight
        + terminations_early * (1 - loss_early) * (1 - loss_early)
        + terminations_late * (1 - loss_late) * (1 - loss_late)
        + terminations_after_24w * (1 - loss_after_24w) * (1 - loss_after_24w) AS variance
FROM cells JOIN rates USING (age) JOIN losses USING (age)
