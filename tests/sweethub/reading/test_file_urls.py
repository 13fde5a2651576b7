"""Windows paths as pure logic: no test here asks any file system about a share."""

from pathlib import PureWindowsPath

import pytest

import sweethub
from sweethub.jobs.context import Context
from sweethub.jobs.settings import Settings
from sweethub.model import Origin, Source
from sweethub.reading import file_urls, sources
from tests.support import conclusions

ON_DISK = "file:///C:/rules/main.swsl"
ON_SHARE = "file://host/share/rules/main.swsl"
SPELLINGS = [
    "//host/share/a.swsl",
    r"\\host\share\a.swsl",
    r"/\host/share/a.swsl",
    "%5C%5Chost%5Cshare%5Ca.swsl",
    "file://host/share/a.swsl",
    "FILE://HOST/share/a.swsl",
    "file:////host/share/a.swsl",
    "file://///host/share/a.swsl",
    r"\\?\UNC\host\share\a.swsl",
]


@pytest.fixture
def probed(monkeypatch):
    """Paths are those of Windows, and each that would be looked for is noted instead."""
    paths = []

    def note(path):
        paths.append(path)
        return "file:///C:/found"

    monkeypatch.setattr(file_urls, "IS_WINDOWS", True)
    monkeypatch.setattr(sources, "_existing", lambda spellings: note(spellings[0]))
    monkeypatch.setattr(sources, "locate", note)
    monkeypatch.setattr(sources, "_catalogued", lambda *_: None)
    return paths


@pytest.mark.parametrize(
    ("url", "path", "share"),
    [
        ("file://host/share/a%20b", r"\\host\share\a b", r"host\share"),
        ("file:////host/share/a", r"\\host\share\a", r"host\share"),
        ("file:///C:/a", r"C:\a", ""),
        ("file:///C|/a", r"C:\a", ""),
        ("file://C:/a", r"C:\a", ""),
        ("file://localhost/C:/a", r"C:\a", ""),
        ("file://%3F/C:/a", r"\\?\C:\a", ""),
    ],
)
def test_a_url_as_a_windows_path(probed, url, path, share):
    assert file_urls.path_of(url) == PureWindowsPath(path)
    assert file_urls.share_of(PureWindowsPath(path)) == share


@pytest.mark.parametrize("target", SPELLINGS)
def test_another_share_is_not_looked_at_without_the_network(probed, target):
    location = sources.resolve(target, ON_DISK, Context())
    with pytest.raises(sweethub.InputError, match="--allow-network"):
        sources.check_permitted(location, Origin(Source("main", location=ON_DISK)), Context())
    assert probed == []


@pytest.mark.parametrize("target", SPELLINGS)
def test_with_the_network_it_is(probed, target):
    sources.resolve(target, ON_DISK, Context(Settings(allow_network=True)))
    assert len(probed) == 1


def test_a_file_on_a_share_may_include_its_neighbours(probed):
    sources.resolve("b.swsl", ON_SHARE, Context())
    assert probed == [PureWindowsPath(r"\\host\share\rules\b.swsl")]


def test_a_file_from_the_network_never_leads_to_a_share(probed):
    sources.resolve(ON_SHARE, "http://e.org/a.swsl", Context(Settings(allow_network=True)))
    assert probed == []


def test_elsewhere_a_host_is_not_dropped(folder, monkeypatch):
    monkeypatch.setattr(file_urls, "IS_WINDOWS", False)
    path = (folder({"p.swsl": "p."}) / "p.swsl").as_posix()
    assert conclusions(f'include "file://localhost{path}".')[0] == {"p"}
    with pytest.raises(sweethub.InputError, match=r"lies on the host other\.invalid"):
        sweethub.loads(f'include "file://other.invalid{path}".')
