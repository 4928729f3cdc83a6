"""The owner's screen: sites, fleet, speeds, the check-in rule and services."""

from vspa_app.screens import days
from vspa_app.screens.common.frame import screen
from vspa_app.screens.settings.form import settings_form
from vspa_app.screens.settings.sites import sites_of_day

with screen() as page:
    workspace = page.workspace
    days.settings_file(workspace)
    sites_of_day(workspace)
    settings_form(workspace)
    days.address_book(workspace)
