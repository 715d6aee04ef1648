"""Sends a page's form as a browser would."""

from html.parser import HTMLParser


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.inside, self.open_field = {}, [], None

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag in ("main", "template"):
            self.inside.append(tag)
        if self.inside != ["main"]:
            return
        name = attributes.get("name")
        if tag == "input" and name and attributes.get("type") != "file":
            if attributes.get("type") not in ("checkbox", "radio"):
                self.values[name] = attributes.get("value") or ""
            elif "checked" in attributes:
                self.values.setdefault(name, []).append(attributes.get("value", "on"))
        elif tag in ("select", "textarea"):
            self.open_field = (tag, name)
        elif (
            tag == "option"
            and self.open_field
            and (self.open_field[1] not in self.values or "selected" in attributes)
        ):
            self.values[self.open_field[1]] = attributes["value"]

    def handle_data(self, text):
        if self.open_field and self.open_field[0] == "textarea":
            self.values[self.open_field[1]] = text.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("main", "template"):
            self.inside.pop()
        if tag in ("select", "textarea"):
            self.open_field = None


def fields_of(client, url):
    response = client.get(url)
    assert response.status_code == 200
    parser = _Fields()
    parser.feed(response.text)
    return parser.values


def send(client, url, changes=None, *, to=None):
    return client.post(to or url, fields_of(client, url) | (changes or {}))


def save(client, url, changes=None):
    response = send(client, url, changes)
    assert response.status_code == 302, response.context["form"].errors
    return response
