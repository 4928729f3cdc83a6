"""Recognises what a column holds from its header."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

KEEP = "keep"
# For each role, the headers that mean it, the most telling first. Case, spaces and punctuation
# do not count. A role's own name always means that role.
_HEADERS = {
    "id": "booking id, booking no, booking number, booking ref, booking reference, booking code, "
    "conf, conf no, conf number, confirmation, confirmation no, confirmation number, "
    "confirmation code, order id, order no, order number, reservation id, reservation no, "
    "reservation number, res no, res id, res, ref, ref no, reference, reference no, job id, "
    "job no, "
    "job number, booking, reservation, order, 订单号, 订单编号, 订单id, 预订号, 预约号, "
    "单号, 訂單號, "
    "訂單編號, 编号, no, nr, 序号",
    "name": "passenger name, full name, customer name, guest name, client name, pax name, "
    "lead passenger, lead name, contact name, passenger, customer, guest, client, 姓名, 乘客姓名, "
    "旅客姓名, 客户姓名, 客人姓名, 联系人, 乘车人, 乘客, 旅客",
    "first_name": "given name, forename, passenger first name, 名",
    "last_name": "surname, family name, passenger last name, 姓",
    "phone": "phone number, phone no, mobile, mobile number, mobile no, mobile phone, cell, "
    "cell phone, telephone, telephone number, tel, contact number, contact phone, passenger phone, "
    "联系方式, 联系电话, 手机, 手机号, 手机号码, 电话, 电话号码, 聯絡電話, 電話",
    "passengers": "pax, num passengers, number of passengers, no of passengers, of passengers, "
    "passenger count, total passengers, total pax, pax count, no of pax, num pax, of pax, "
    "number of pax, adults children, party size, group size, number of people, persons, people, "
    "guests, travellers, travelers, party, seats, 人数, 乘客人数, 乘车人数, 出行人数, "
    "总人数, 乘客数, 人數",
    "adults": (
        "adult, num adults, number of adults, no of adults, adt, 成人, 成人数, 成人人数, 大人"
    ),
    "children": "child, kids, num children, number of children, no of children, chd, 儿童, 儿童数, "
    "儿童人数, 小孩",
    "infants": "infant, babies, inf, 婴儿",
    "lat": "latitude, pickup lat, pickup latitude, pu lat, 纬度, 上车纬度, 上车点纬度, 緯度",
    "lon": "longitude, lng, long, pickup lon, pickup lng, pickup long, pickup longitude, pu lon, "
    "经度, 上车经度, 上车点经度, 經度",
    "lat_lon": (
        "lat lng, lat long, latitude longitude, coordinates, coords, pickup coordinates, gps"
    ),
    "lon_lat": "lng lat, long lat, longitude latitude, 经纬度, 坐标, 上车坐标",
    "x": "x km, x coord, x coordinate, 横坐标, x坐标",
    "y": "y km, y coord, y coordinate, 纵坐标, y坐标",
    "address": "pickup address, pickup location, pickup point, pickup place, pu address, "
    "pu location, from address, street address, collection address, street, hotel, location, "
    "上车地点, 上车地址, 接客地点, 接客地址, 接送地址, 出发地, 出发地址, 上车点, 地址, 上車地點",
    "postcode": "zip, zip code, postal code, pickup zip, pickup postcode, 邮编",
    "city": "town, pickup city, 城市",
    "flight": "flight no, flight number, flight nr, flight code, flt, flt no, 航班号, 航班, 航班號",
    "date": "flight date, departure date, date of travel, travel date, service date, trip date, "
    "transfer date, 航班日期, 起飞日期, 出发日期, 出行日期, 日期",
    "pickup_date": "pu date, collection date, 用车日期, 上车日期, 接客日期",
    "flight_time": "flight departure time, flight departure, flight dep time, flight date time, "
    "scheduled departure, departure time, dep time, flt time, takeoff, takeoff time, std, etd, "
    "departure, 起飞时间, 航班时间, 航班起飞时间, 计划起飞时间, 起飛時間",
    "arrive_by": "be at airport by, at airport by, arrive at airport by, drop off by, "
    "latest arrival, latest arrival time, airport arrival time, drop off time, deadline, "
    "最晚到达时间, 最迟到达时间, 最晚到达, 到达机场时间, 最晚到達時間",
    "pickup_time": "pu time, pickup date time, requested pickup, requested pickup time, "
    "collection time, 上车时间, 用车时间, 接客时间, 接送时间, 上車時間",
    "desired_from": "time window from, window from, time window start, window start, tw start, "
    "tw from, desired start, arrive from, arrival from, 期望到达开始, 期望最早到达时间, "
    "时间窗开始, 期望开始时间",
    "desired_until": "desired to, time window to, time window until, window to, window until, "
    "time window end, window end, tw end, tw to, desired end, arrive until, arrival until, "
    "arrival to, 期望到达结束, 期望最晚到达时间, 时间窗结束, 期望结束时间",
    "window": "time window, arrival window, desired window, 时间窗, 期望到达时间",
    "earliest": (
        "earliest time, earliest arrival, earliest arrival time, not before, 最早到达时间, 最早时间"
    ),
    "latest": "latest time, not after, 最晚时间",
    "private": "private ride, private transfer, is private, exclusive, 包车, 专车, 是否包车",
    "notes": "note, trip notes, driver notes, comments, comment, remarks, remark, instructions, "
    "special requests, special instructions, 备注, 说明, 備註",
    **dict.fromkeys(("direction", "airport", "terminal", "bags", "wheelchairs", "child_seats"), ""),
    **dict.fromkeys(("share_group", "status", "place_doubt", "row_doubt"), ""),
}
ROLES = tuple(_HEADERS)
_BRACKETED = re.compile(r"[(\[【][^()\[\]【】]*[)\]】]")


def squeezed(header: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())


_MEANINGS = {
    squeezed(header): (role, rank)
    for role, headers in _HEADERS.items()
    for rank, header in enumerate([role, *filter(None, headers.split(", "))])
}


@lru_cache(maxsize=4096)
def meaning(header: str) -> tuple[str, int] | None:
    """The role, and how loosely the header says so: 0 for the role's own name."""
    if len(header) > 80 or header.endswith(f"({KEEP})"):
        return None
    if found := _MEANINGS.get(squeezed(header)):
        return found
    bare = squeezed(_BRACKETED.sub("", unicodedata.normalize("NFKC", header)))
    if found := _MEANINGS.get(bare):
        return found[0], found[1] + 100
    # A header in both languages, such as "人数 PAX".
    parts = [_MEANINGS.get(part) for part in re.findall(r"[a-z]+|[^a-z]+", bare)]
    if len(parts) == 2 and parts[0] and parts[1] and parts[0][0] == parts[1][0]:
        return parts[0][0], parts[0][1] + 100
    return None


def meanings(
    headers: Sequence[str], corrections: Mapping[str, str]
) -> list[tuple[str, int] | None]:
    """`corrections` gives roles by squeezed header, and outranks every guess."""
    return [
        (corrections[key], -1) if (key := squeezed(header)) in corrections else meaning(header)
        for header in headers
    ]


def header_score(cells: Sequence[str], corrections: Mapping[str, str]) -> int:
    return len({found[0] for found in meanings(cells[:200], corrections) if found})
