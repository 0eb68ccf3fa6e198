"""Plays out the build on a test chain."""

from ...oracle.holders.claims import withdraw_from_escrow
from ...oracle.offering.construction import certify, standing
from ...oracle.project.project import Project
from ...oracle.statements.signatures import Panel


def play_build(project: Project) -> None:
    """Each stage still to come is certified on its day, and the issuer withdraws it."""
    if not project.schedule.stages or project.contracts.waterfall.read("settled"):
        return
    build, issuer = standing(project), project.contracts.registry.read("owner")
    for stage, row in zip(project.schedule.stages, build.stages, strict=True):
        if build.state == "building" and row.number == build.next_stage.number:
            project.node.travel(stage.due)
            build = certify(project, Panel(project).keys)
        if project.keyring.find(issuer):
            withdraw_from_escrow(project, [issuer])
