"""What the forms share: plain inputs, and saving without overwriting someone else."""

from typing import Any

from django import forms
from django.core.exceptions import BadRequest, ValidationError

from spatfall.portal import history
from spatfall.portal.models import Person


def plain_number(value: Any) -> Any:
    """Format a float without trailing zeros or rounding noise, and pass anything else through."""
    return f"{value:.12g}" if isinstance(value, float) else value


def query_values(form: forms.BaseForm) -> dict[str, Any]:
    """Return the cleaned values of a query string's form, or raise BadRequest.

    A filter that names nothing must not show everything.
    """
    for name, [cause, *_] in form.errors.items():
        raise BadRequest(f"The {name} in this address cannot be used. {cause}")
    return dict(form.cleaned_data)


class NumberTextInput(forms.TextInput):
    """A text box for a number.

    A browser's own number field changes with the wheel and drops what it cannot read.
    """

    def __init__(self) -> None:
        super().__init__({"inputmode": "decimal", "autocomplete": "off", "class": "number"})

    def format_value(self, value: Any) -> str | None:
        """Show a float without trailing zeros."""
        return super().format_value(plain_number(value))


def number_field(label: str, hint: str = "", **kwargs: Any) -> forms.FloatField:
    """Make a form's field for a number."""
    return forms.FloatField(label=label, help_text=hint, widget=NumberTextInput(), **kwargs)


class StyledFormMixin:
    """Gives a form the portal's widgets, and labels without a colon. Every form has it."""

    fields: dict[str, forms.Field]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, label_suffix="", **kwargs)  # type: ignore[call-arg]
        for field in self.fields.values():
            if isinstance(field.widget, forms.NumberInput):
                field.widget = NumberTextInput()
            elif isinstance(field, forms.DateField):
                field.widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
            elif isinstance(field, forms.TimeField):
                field.widget = forms.TimeInput({"type": "time"}, "%H:%M")
            elif getattr(field, "empty_label", "") == "---------":
                field.empty_label = "Choose…"
            elif isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 3


class RecordForm(StyledFormMixin, forms.ModelForm):
    """A form that saves one record through the history, and detects an edit conflict."""

    opened = forms.IntegerField(widget=forms.HiddenInput, min_value=1, max_value=2**30)
    """The version that the person saw."""
    data: Any
    conflict: history.EditConflict | None = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["opened"] = self.instance.version
        self.fields["opened"].required = self.instance.pk is not None

    def write(self, who: Person) -> None:
        """Save the validated record. A subclass may save more with it."""
        history.save(self.instance, who)

    def saved_by(self, who: Person) -> bool:
        """Validate and save the form as a person, and tell whether that succeeded.

        If not, the form says why, and still holds what was typed.
        """
        if not self.is_valid():
            return False
        if self.instance.pk:
            self.instance.version = self.cleaned_data["opened"]
        try:
            self.write(who)
        except history.EditConflict as conflict:
            self.conflict = conflict
            self.data = self.data.copy()
            self.data["opened"] = conflict.version  # to save again is now a choice
        except ValidationError as error:
            self.add_error(None, error.messages)
        return not (self.errors or self.conflict)
