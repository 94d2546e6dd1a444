"""The writer of QuakeML files, which follow the schema even if the input did not."""

from collections.abc import Sequence

from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.remarks import Remarks
from phaselens.io.quakeml.patching import unwritten_changes
from phaselens.io.quakeml.schema import document_bytes, remove_incomplete_elements, remove_invalid_values
from phaselens.io.quakeml.writing import event_element
from phaselens.io.xml import Element


def quakeml_bytes(events: Sequence[ExportEvent], remarks: Remarks) -> bytes:
    """Return a QuakeML file of the events, with a remark on whatever of the input the schema does not allow."""
    return document_bytes(_valid_element(exported, remarks) for exported in events)


def _valid_element(exported: ExportEvent, remarks: Remarks) -> Element:
    remarks.sentences += unwritten_changes(exported.event)
    element = event_element(exported.event, exported.out_of_date, exported.agency)
    element = remove_invalid_values(element, remarks.sentences)
    return remove_incomplete_elements(element) if exported.event.provenance.quakeml else element
