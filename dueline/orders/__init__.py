"""Order lists as people and ERP systems save them, read into a request. reading.py has the steps in order."""

from dueline.orders.order_book import OrderBook, Progress, read_order_book
from dueline.orders.order_list import OrderList, read_order_list
from dueline.orders.preview import Preview, preview_order_list
from dueline.orders.settings import READING_SETTINGS, lasting
from dueline.orders.stock_sheet import StockSheet, read_stock_sheet

__all__ = [
    "READING_SETTINGS",
    "OrderBook",
    "OrderList",
    "Preview",
    "Progress",
    "StockSheet",
    "lasting",
    "preview_order_list",
    "read_order_book",
    "read_order_list",
    "read_stock_sheet",
]
