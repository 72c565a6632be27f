"""[report]: who measured, for the report to say."""

from typing import Annotated

from pydantic import Field

from virialab.config.fields import Label, Settings

# A line of the user's own words.
ShortText = Annotated[Label, Field(max_length=200)]


class ReportDetails(Settings):
    laboratory: ShortText = ""
    operator: ShortText = ""
