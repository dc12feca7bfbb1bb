"""What the controller did in a bag, as one page and as a few lines of text."""

from balance_controller.bags.report._writing import REPORT, write_replay, write_report

__all__ = ["REPORT", "write_replay", "write_report"]
