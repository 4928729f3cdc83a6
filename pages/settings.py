"""The owner's screen: sites, fleet, speeds, the check-in rule and services."""

from vspa_app.screens import saved
from vspa_app.screens.frame import screen
from vspa_app.screens.settings_form import settings_form
from vspa_app.screens.sites import sites_of_day

with screen() as page:
    workspace = page.workspace
    saved.settings_file(workspace)
    sites_of_day(workspace)
    settings_form(workspace)
    saved.address_book(workspace)
