"""Small archives and boundary files for tests."""

import http.server
import threading
import zipfile
from contextlib import contextmanager

import geopandas
import shapely

ARCHIVE = {
    "x.cen": "AreaId,Area,Lat,Lon\n1,100,10,50\n2,200,10.2,50\n3,300,10.4,50\n4,400,10.7,50\n",
    "x.con": "AreaId,NeigId\n1,2\n2,1\n2,3\n3,2\n3,4\n4,3\n",
    "x_OD.csv": '"Code",1,2,3,4\n1,7,10,0,20\n2,30,0,105,0\n3,0,50,0,60\n4,70,0,80,0\n',
    "x.flw": '"OriginId","DestId","Flow"\n1,1,7\n1,2,10\n1,4,20\n2,1,30\n2,3,105\n3,2,50\n3,4,60\n4,1,70\n4,3,80\n',
    "x.pop": "Code,PAR\n1,1000\n2,2000\n3,3000\n4,4000\n",
    "x.lbl": "AreaId,Label\n1,'Ash'\n2,'Birch'\n3,'Cedar'\n4,'Damson'\n",
}
FLOWS = [[7, 10, 0, 20], [30, 0, 105, 0], [0, 50, 0, 60], [70, 0, 80, 0]]


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def archive(folder, changes=None, inside=""):
    """`ARCHIVE` as a zip, with members changed, added, or (None) left out."""
    members = {inside + name: text for name, text in (ARCHIVE | (changes or {})).items() if text is not None}
    return zipped(
        folder / "Small.zip",
        {name: text.replace("\n", "\r\n") if isinstance(text, str) else text for name, text in members.items()},
    )


def squares(columns=3, rows=2, size=0.1, corner=(10, 50)):
    x, y = corner
    return [
        shapely.box(x + column * size, y + row * size, x + (column + 1) * size, y + (row + 1) * size)
        for row in range(rows)
        for column in range(columns)
    ]


def boundary_file(path, shapes=None, crs=4326, fields=None, **saving):
    """Shapes with the codes 01, 02 … in the field `code`, unless `fields` gives others."""
    shapes = squares() if shapes is None else shapes
    fields = fields or {"code": [f"{number + 1:02}" for number in range(len(shapes))]}
    saving |= {"driver": "KML"} if path.suffix == ".kml" else {}
    geopandas.GeoDataFrame(fields, geometry=shapes, crs=crs).to_file(path, **saving)
    return path


def said(result):
    """All the notes of a result, as one text."""
    return " ".join(note.text for note in result.notes)


@contextmanager
def serving(answer):
    """A server on loopback. `answer(path)` gives the status, the body, and the length to announce."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            status, body, length = answer(self.path)
            self.send_response(status)
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            """Keeps the tests' output clean."""

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.address, server.asked = f"http://127.0.0.1:{server.server_port}", asked
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()


@contextmanager
def repository(monkeypatch, folder, answer):
    """The IMAGE Repository, played by a server on loopback, with an empty cache."""
    with serving(answer) as server:
        monkeypatch.setenv("MIGRATION_STUDIO_REPOSITORY", server.address)
        monkeypatch.setenv("MIGRATION_STUDIO_CACHE", str(folder / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
