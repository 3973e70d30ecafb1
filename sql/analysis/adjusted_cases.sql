-- A view: cases adjusted for natural fetal loss (Leoncini 2010, Appendix 1), under each schedule.
-- Reads: cases_by_age, and losses (by schedule and age).
-- stillbirth_weight is 0, or 1 where total cases are wanted.
SELECT
    part, standard, age, schedule,
    live_cases + stillborn_cases + terminations_early + terminations_late + terminations_after_24w
        AS cases,
    live_cases + stillborn_cases * stillbirth_weight
        + terminations_early * (1 - loss_early)
        + terminations_late * (1 - loss_late)
        + terminations_after_24w * (1 - loss_after_24w) AS observed,
    -- The sum of squared case weights, for the gamma interval.
    live_cases + stillborn_cases * stillbirth_weight
        + terminations_early * (1 - loss_early) * (1 - loss_early)
        + terminations_late * (1 - loss_late) * (1 - loss_late)
        + terminations_after_24w * (1 - loss_after_24w) * (1 - loss_after_24w) AS variance
FROM cases_by_age JOIN losses USING (age)
