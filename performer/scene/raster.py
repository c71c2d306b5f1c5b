"""One tile of an object's picture, smooth at any scale and angle."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

import pygame
from PIL import Image, ImageChops, ImageDraw
from pygame import Rect, Surface

from performer.scene.content import LINE_HEIGHT, Content, Picture, Shape, Text
from performer.scene.spots import Spot
from performer.scene.values import BLACK, Colour
from performer.stand.kit.text import text_picture

FINER = 4  # Pillow does not smooth, so shapes are drawn this much larger and reduced
LARGEST_EM_PX = 256  # larger letters are enlarged
# A round corner takes Pillow time by its radius, on the tile or off it.
WIDEST_PEN_PX, MOST_CORNERS = 200.0, 256
_MASK_INK = (255, 255, 255)


class Look(NamedTuple):
    """What an object looks like, read once: messages go on changing it while it is drawn."""

    content: Content
    colour: Colour
    pen_px: float
    pen_colour: Colour
    negative: bool  # an image with a map is music, and must not glare from a dark stand


def look_of(spot: Spot, dark: bool) -> Look:
    node = spot.node
    content, colour = node.content, node.colour
    line = content.kind == "line"
    points = (node.pen_width or line) if isinstance(content, Shape) else 0
    ink = node.pen_colour or (colour if line else BLACK)
    if dark:
        colour, ink = for_dark_paper(colour), for_dark_paper(ink)
    pen_px = min(max(points * abs(spot.pose), 1.0), WIDEST_PEN_PX) if points else 0.0
    return Look(content, colour, pen_px, ink, dark and bool(node.maps))


def for_dark_paper(colour: Colour) -> Colour:
    """The same hue, as light as it was dark."""
    red, green, blue, alpha = colour
    lift = 255 - max(red, green, blue) - min(red, green, blue)
    return red + lift, green + lift, blue + lift, alpha


def tile(spot: Spot, look: Look, box: Rect) -> Surface:
    """`box` is in pixels from the object's centre."""
    spot = spot._replace(centre=-complex(*box.topleft))
    content, colour = look.content, look.colour
    if isinstance(content, Shape):
        image = _shape(spot, content, box.size, look)
    elif isinstance(content, Text):
        image = _tinted(_text(spot, content, box.size), colour)
    else:
        assert isinstance(content, Picture)
        image = _picture(spot, content, box.size, look)
    if spot.piece:
        xs, ys = ([min(max(edge, -2), 2) for edge in axis] for axis in spot.piece)
        corners = [spot.at(xs[i], ys[j]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
        mask = Image.new("1", box.size)
        ImageDraw.Draw(mask).polygon([(p.real, p.imag) for p in corners], 1)
        image = Image.composite(image, Image.new("RGBA", box.size), mask)
    # This order of bytes is the screen's, for which SDL has its fast blitter.
    return pygame.image.frombytes(image.tobytes("raw", "BGRA"), box.size, "BGRA")


def _shape(spot: Spot, shape: Shape, size: tuple[int, int], look: Look) -> Image.Image:
    points = _finer(spot.at(p.real, p.imag) for p in shape.outline)
    mask = Image.new("L", (size[0] * FINER, size[1] * FINER))
    if shape.kind != "line" and len(points) > 2 and spot.u and spot.v:
        ImageDraw.Draw(mask).polygon(points, 255)
    image = _tinted(mask.reduce(FINER), look.colour)
    if width := look.pen_px:
        mask.paste(0, (0, 0, *mask.size))
        closed = points if shape.kind == "line" else points + points[:2]
        joint: Literal["curve"] | None = "curve" if len(points) <= MOST_CORNERS else None
        ImageDraw.Draw(mask).line(closed, 255, round(width * FINER), joint)
        image.alpha_composite(_tinted(mask.reduce(FINER), look.pen_colour))
    return image


def _finer(points: Iterable[complex]) -> list[tuple[float, float]]:
    return [(point.real * FINER, point.imag * FINER) for point in points]


def _text(spot: Spot, text: Text, size: tuple[int, int]) -> Image.Image:
    mask, rows = Image.new("L", size), len(text.lines)
    v = spot.v / rows
    em_px = max(abs(v) * 2 / LINE_HEIGHT, abs(spot.u) * 2 / (text.ems or 1))
    # Set too large and reduced, letters keep their true widths at any size.
    em_px = min(max(2 * em_px, 16), LARGEST_EM_PX, 16_000 / (text.ems or 1))
    to_own = _inverse(spot.centre, spot.u, spot.v)
    ys = [to_own[3] * x + to_own[4] * y + to_own[5] for x in (0, size[0]) for y in (0, size[1])]
    first, last = ((y + 1) * rows / 2 for y in (min(ys), max(ys)))
    for row in range(max(math.floor(first), 0), min(math.ceil(last), rows)):
        # Past the kit's cache, which is sized for the stand's own short labels.
        line = text_picture.__wrapped__(text.lines[row], round(em_px), _MASK_INK)
        share = (text.x_of(row, len(text.lines[row])) + 1) / 2
        if line.get_width() and share:
            ink = Image.frombytes("RGBA", line.get_size(), pygame.image.tobytes(line, "RGBA"))
            centre = spot.at(share - 1, (2 * row + 1) / rows - 1)
            mask.paste(255, mask=_warped(ink.getchannel("A"), centre, spot.u * share, v, size))
    return mask


def _picture(spot: Spot, picture: Picture, size: tuple[int, int], look: Look) -> Image.Image:
    colour = look.colour
    wanted = 2 * abs(spot.u), 2 * abs(spot.v)
    enough = [i for i in picture.levels if i.width >= wanted[0] and i.height >= wanted[1]]
    source = enough[-1] if enough else picture.levels[0]
    image = _warped(source, spot.centre, spot.u, spot.v, size)
    if image.mode == "L":
        return _tinted(image, colour)
    image = _negative(image.convert("RGBA")) if look.negative else image.convert("RGBA")
    if colour[3] < 255:
        image.putalpha(_faded(image.getchannel("A"), colour[3]))
    return image


def _negative(image: Image.Image) -> Image.Image:
    """`for_dark_paper` of every pixel."""
    red, green, blue, alpha = image.split()
    lightest = ImageChops.lighter(ImageChops.lighter(red, green), blue)
    darkest = ImageChops.darker(ImageChops.darker(red, green), blue)
    ground = ImageChops.invert(lightest)
    bands = (ImageChops.add(ImageChops.subtract(b, darkest), ground) for b in (red, green, blue))
    return Image.merge("RGBA", (*bands, alpha))


def _warped(
    source: Image.Image, centre: complex, u: complex, v: complex, size: tuple[int, int]
) -> Image.Image:
    """The source laid on a frame, as far as it falls within a tile."""
    a, b, c, d, e, f = _inverse(centre, u, v)
    w, h = source.width / 2, source.height / 2
    corners = [(x, y) for x in (0, size[0]) for y in (0, size[1])]
    xs, ys = (
        [(p * x + q * y + r + 1) * k for x, y in corners]
        for p, q, r, k in ((a, b, c, w), (d, e, f, h))
    )
    # Only the part that is needed, filtered down first: a transform alone would skip pixels.
    pad = 2 * math.ceil(max(w / abs(u), h / abs(v)))
    left, top = max(math.floor(min(xs)) - pad, 0), max(math.floor(min(ys)) - pad, 0)
    right = min(math.ceil(max(xs)) + pad, source.width)
    bottom = min(math.ceil(max(ys)) + pad, source.height)
    mode = "L" if source.mode == "L" else "RGBa"
    if right <= left or bottom <= top:
        return Image.new(mode, size)
    part = source.crop((left, top, right, bottom))
    fine = 1 if u.imag == v.real == 0 else 1.5
    shrunk = (min(fine * abs(u) / w, 1) * part.width, min(fine * abs(v) / h, 1) * part.height)
    small = part.resize((math.ceil(shrunk[0]), math.ceil(shrunk[1])), Image.Resampling.HAMMING)
    kx, ky = small.width / part.width, small.height / part.height
    matrix = [k * kx for k in (a * w, b * w, (c + 1) * w - left)]
    matrix += [k * ky for k in (d * h, e * h, (f + 1) * h - top)]
    if small.mode == "RGB":
        small = small.convert("RGBA").convert(mode)
    return small.transform(size, Image.Transform.AFFINE, matrix, Image.Resampling.BILINEAR)


def _inverse(centre: complex, u: complex, v: complex) -> tuple[float, ...]:
    """The six factors that take a pixel to a frame's own x and y."""
    area = u.real * v.imag - u.imag * v.real
    a, b, d, e = v.imag / area, -v.real / area, -u.imag / area, u.real / area
    return a, b, -a * centre.real - b * centre.imag, d, e, -d * centre.real - e * centre.imag


def _tinted(mask: Image.Image, colour: Colour) -> Image.Image:
    image = Image.new("RGBA", mask.size, colour)
    image.putalpha(_faded(mask, colour[3]))
    return image


def _faded(mask: Image.Image, alpha: int) -> Image.Image:
    return mask if alpha == 255 else Image.blend(Image.new("L", mask.size), mask, alpha / 255)
