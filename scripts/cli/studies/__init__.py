"""The `study` commands."""

from ..menu import Item, menu

_STUDIES = {
    "financing": Item("financing:financing", "What tenor and debt fraction do to the LCOE."),
    "crowd-game": Item(
        "crowd_game:crowd_game", "How much more gets built when a crowd shares the risk."
    ),
    "wind-campaign": Item("wind_campaign:wind_campaign", "Which wind measurements pay."),
    "investment": Item("investment:investment", "The sponsor's and the bank's criteria."),
    "sites": Item("sites:sites", "The economic potential of offshore sites."),
}

app = menu(__package__, _STUDIES, "Run one of five published studies, on its own case or on yours.")
