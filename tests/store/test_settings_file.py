"""Writing the settings file as people have saved and typed it."""

import os

import pytest

from phaselens.core.errors import InputError
from phaselens.store.preferences.settings_file import save_settings
from phaselens.store.settings import default_settings_text, load_settings

BEFORE = """\
# Tromsø's settings
author = "Ann"   # on duty
future = 3

# My keys
[keys]
"pick.accept" = ["Q"]  # like SEISAN

# From 2019
[ml_terms]
KONO = 0.150
"""
AFTER = """\
# Tromsø's settings
author = "Bjørn"   # on duty
future = 3
theme = "dark"

# My keys
[keys]
"pick.move" = ["Q"]
# like SEISAN

# From 2019
[ml_terms]
KONO = 0.150
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "settings.toml"


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be"), ("", "cp1252")],
)
def test_only_the_changes_are_written_in_the_files_own_encoding_and_line_endings(path, mark, encoding, newline):
    path.write_bytes((mark + BEFORE).replace("\n", newline).encode(encoding))
    changes = {"author": "Bjørn", "agency": "", "theme": "dark", "keys.pick.accept": None, "keys.pick.move": ["Q"]}
    save_settings(path, changes)
    assert path.read_bytes() == (mark + AFTER).replace("\n", newline).encode(encoding)


def test_a_name_that_the_files_encoding_lacks_turns_it_into_utf_8(path):
    path.write_bytes(BEFORE.encode("cp1252"))
    save_settings(path, {"author": "Łukasz"})
    assert path.read_bytes() == BEFORE.replace("Ann", "Łukasz").encode()


@pytest.mark.parametrize(
    "text",
    [
        '[keys]\npick.accept = ["Q"] # mine\npick.reject = "A" # also',
        "[keys.pick] # mine\naccept = ['Q'] # also\nreject = ['A']\n[phases]\n[keys.file]\nopen = []\n",
        'keys.pick.accept = ["Q"] # mine\nkeys."pick.reject" = [\n  "A", # also\n]\nphases.core = ["PKP"]\n',
        'keys = { pick.accept = ["Q"], "pick.reject" = ["A"] } # mine\nphases = {} # also\n',
        '"keys.pick.accept" = ["Q"] # mine\n"keys.pick.reject" = ["A"] # also\n',
        default_settings_text() + "# mine\n# also",
    ],
    ids=["dotted", "headers", "no headers", "inline", "quoted whole", "a copy of the defaults"],
)
def test_a_setting_is_found_however_it_is_spelled(path, text):
    path.write_text(text, encoding="utf-8")
    expected = load_settings(path).user_keys | {"pick.accept": ["F1"], "zoom.in": []}
    del expected["pick.reject"]
    changes = {"keys.pick.accept": ["F1"], "keys.pick.reject": None, "keys.zoom.in": [], "phases.local": ["S"]}
    save_settings(path, changes | {"author": 'A "B" #1\\'})
    settings, text = load_settings(path), path.read_text(encoding="utf-8")
    assert (settings.user_keys, settings.phases["local"], settings.author) == (expected, ("S",), 'A "B" #1\\')
    assert "# mine" in text
    assert "# also" in text
    assert not settings.problems


def test_comments_in_a_list_move_with_their_entries_and_outlive_them(path):
    path.write_text(
        'filters = [ # by use\n  "1-10", # local\n  "2-20", # blasts\n  # distant\n  "0.7-2", "0.1-0.5",\n'
        '  "1-" # noise\n] # end\n'
    )
    save_settings(path, {"filters": ["0.7-2", "0.1-0.5", "1-10", "1-"]})
    save_settings(path, {"filters": ["5-40", "0.7-2", "0.1-0.5", "1-12", "1-"]})
    assert path.read_text() == (
        'filters = [ # by use\n  "5-40",\n  # distant\n  "0.7-2", "0.1-0.5",\n  "1-12",  # local\n  "1-",  # noise\n'
        "  # blasts\n] # end\n"
    )


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b'version = 1\nauthor = "Ann\n', "not valid TOML.*line 2"),
        (b"version = 2\n", "version 2"),
        (bytes(range(256)), "not text"),
        (b"keys = 3\n", "keys.pick.move cannot be set"),
    ],
)
def test_a_file_that_is_not_understood_is_left_alone(path, data, reason):
    path.write_bytes(data)
    with pytest.raises(InputError, match=reason):
        save_settings(path, {"author": "Ben", "keys.pick.move": ["Q"]})
    assert path.read_bytes() == data
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_is_followed_and_permissions_are_kept(path, tmp_path):
    (target := tmp_path / "dotfiles.toml").write_text("# mine\n\n")
    target.chmod(0o660)
    path.symlink_to(target)
    save_settings(path, {"author": "Ben"})
    assert path.is_symlink()
    assert target.stat().st_mode & 0o777 == 0o660
    assert target.read_text() == '# mine\n\nauthor = "Ben"\n'


def test_a_place_that_cannot_be_written_to_is_named_as_the_cause(path):
    path.write_text("")
    with pytest.raises(InputError, match="its folder cannot be written to"):
        save_settings(path / "settings.toml", {"author": "Ben"})
