"""How Qt's own widgets look."""

from rtviolin_ui.theme import BACKGROUND, DIM, FLAT, LINE, OFF_PITCH, PANEL, TEXT, WARNING


def style_sheet(pixels: int) -> str:
    """`pixels` is the size of plain text; all else goes by it."""
    small, large = round(0.85 * pixels), round(1.1 * pixels)
    return f"""
QMainWindow {{ background: {BACKGROUND}; }}
QToolBar, QMenu, QDialog, #panel {{ background: {PANEL}; border: none; }}
QLabel, QToolButton, QPushButton, QMenu, QSpinBox, QAbstractItemView, QHeaderView, QCheckBox, QComboBox, QLineEdit {{
    color: {TEXT}; font-size: {pixels}px;
}}
QToolButton {{ padding: {pixels // 2}px {pixels * 2 // 3}px; border: none; }}
QToolButton::menu-indicator {{ image: none; }}
QPushButton {{ background: {LINE}; padding: {pixels // 3}px {pixels * 2 // 3}px; border: none; border-radius: 4px; }}
QToolButton:hover, QMenu::item:selected, #card:hover {{ background: {LINE}; }}
QToolButton:checked, QPushButton:checked, QAbstractItemView::item:selected {{ background: {FLAT}; color: {TEXT}; }}
#record:checked, #problems {{ background: {WARNING}; }}
QPushButton:disabled, QMenu::item:disabled {{ color: {DIM}; }}
QSpinBox, QComboBox, QLineEdit, QAbstractItemView {{ background: {BACKGROUND}; border: none; }}
QPlainTextEdit {{ background: {BACKGROUND}; color: {TEXT}; font-size: {pixels}px; border: none; }}
QSpinBox, QComboBox {{ padding: {pixels // 4}px; }}
QHeaderView::section {{ background: {BACKGROUND}; color: {DIM}; border: none; font-size: {small}px; }}
#coach {{ min-height: {round(2.6 * pixels)}px; }}
#card QLabel, #aside {{ margin: 0 {pixels // 4}px; }}
#card {{ background: {PANEL}; border-radius: {pixels // 2}px; }}
#advice {{ font-size: {large}px; font-weight: bold; }}
#aside {{ color: {DIM}; font-size: {small}px; }}
#prompt {{ color: {OFF_PITCH}; font-size: {round(2.6 * pixels)}px; font-weight: bold; }}
#detail, #empty {{ font-size: {round(1.4 * pixels)}px; }}
#prompt, #detail, #empty {{ qproperty-alignment: AlignCenter; }}
"""
