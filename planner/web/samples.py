"""Lists the made-up samples that the page offers, with the settings that suit each."""

SAMPLES: dict[str, tuple[str, dict[str, str]]] = {
    "task_list.csv": ("A task list", {"workdays": "mon,tue,wed,thu,fri"}),
    "depot.xlsx": (
        "60 vehicles in one workshop",
        {"workdays": "mon,tue,wed,thu,fri", "group": "asset", "crew_hours": "16", "bays": "3"},
    ),
    "plant_with_log.xlsx": ("A register with a work-order log", {}),
    "fleet.xlsx": ("40 assets with reliability data", {}),
    "fleet_with_history.xlsx": ("Assets with a table of lives", {}),
    "redundant_plant.xlsx": ("Standby pumps and a safety loop", {}),
    "three_assets.xlsx": ("Three assets to follow by hand", {}),
    "all_models.xlsx": ("Every model", {}),
}
