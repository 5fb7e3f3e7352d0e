"""The commands that estimate what predators cost."""

from functools import partial
from typing import Annotated, Any

import typer

from herders.experiments.cli.options import RESULTS, Flags, takes
from herders.experiments.cli.table_flags import (
    Covariates,
    File,
    column_names,
    reads_table,
    show_with_warnings,
)
from herders.inputs.errors import InputError

commands = typer.Typer()
fit_commands = typer.Typer(
    help="Estimate what predators cost from field data.", no_args_is_help=True
)
commands.add_typer(fit_commands, name="fit")


def _predators(marks: list[str] | None) -> dict[str, float | None]:
    sizes = {}
    for text in marks or ():
        name, _, size = text.partition("=")
        try:
            sizes[name.strip()] = float(size) if size else None
        except ValueError:
            raise InputError(f"--predator {text}: write it as NAME, or as in packs=5.5") from None
    return sizes


@fit_commands.command("harvest", help="Explain each district's harvest by herd and predators.")
@fit_commands.command("population", help="Explain each year's growth by density and predators.")
@reads_table
@takes(*RESULTS, "workers")
def fit(
    flags: Flags,
    context: typer.Context,
    file: File,
    covariates: Covariates = None,
    form: Annotated[
        str,
        typer.Option(
            "--form",
            metavar="FORM",
            help="abundance (the data's own units), density (per 100 km²) or standardised.",
        ),
    ] = "abundance",
    district_effects: Annotated[
        bool, typer.Option("--district-effects", help="Let each district have its own level.")
    ] = False,
    year_effects: Annotated[
        bool, typer.Option("--year-effects", help="Let each year have its own level.")
    ] = False,
    predator: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=ANIMALS]",
            help="Mark a covariate as a predator, with the animals that one unit stands for.",
        ),
    ] = None,
    payment: Annotated[
        float | None,
        typer.Option(metavar="AMOUNT", help="A yearly payment per family group, to set against."),
    ] = None,
    animal_value: Annotated[
        float | None,
        typer.Option(metavar="AMOUNT", help="What an animal is worth, in the payment's currency."),
    ] = None,
    survey_error: Annotated[
        bool, typer.Option(help="Fit again with ever noisier predator surveys.")
    ] = True,
    chains: Annotated[int, typer.Option(metavar="N", help="Chains to sample.")] = 4,
    draws: Annotated[int, typer.Option(metavar="N", help="Draws kept from each chain.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="N", help="Decides every random draw.")] = 1,
    **reading: Any,
) -> None:
    from herders.experiments.jobs.fit import work as fits

    model = str(context.info_name)
    job = partial(
        fits.fit,
        model,
        file,
        covariates=column_names(covariates),
        form=form,
        district_effects=district_effects,
        year_effects=year_effects,
        predators=_predators(predator),
        payment=payment,
        animal_value=animal_value,
        survey_error=survey_error,
        chains=chains,
        draws=draws,
        seed=seed,
        **reading,
    )
    show_with_warnings(flags.run(job, "fit", model, file.name), flags.json)
