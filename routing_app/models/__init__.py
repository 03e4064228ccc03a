"""What the app stores."""

from routing_app.models.access import Grant, MadeAccount, Role, Token
from routing_app.models.area import Area, Closure
from routing_app.models.box import EditConflict, Pickup, PostBox
from routing_app.models.box_change import BoxChange
from routing_app.models.box_list import BoxList
from routing_app.models.changing.scenario import Scenario
from routing_app.models.costing import Costing, Part
from routing_app.models.coverage import Coverage, MapTown
from routing_app.models.day.drivers import Driver, DriverCode
from routing_app.models.day.events import DayEvent, Sharing
from routing_app.models.day.outlook import Outlook
from routing_app.models.day.records import Record, Result, Verdict
from routing_app.models.day.scans import ScanBatch, ScanImport
from routing_app.models.day.taps import HeldTap, SealKey
from routing_app.models.day.week import Logbook, PlanInUse, SpecialDate
from routing_app.models.fleet import Depot, Van
from routing_app.models.gazetteer import MapAddresses
from routing_app.models.job import Job, Worker
from routing_app.models.plans.plan import Plan, PlanFile
from routing_app.models.plans.rounds import Route, Stop
from routing_app.models.plans.steps import DraftStep
from routing_app.models.review import Proposal
from routing_app.models.road_map import RoadMap
from routing_app.models.scenery import MapScenery
from routing_app.models.sending import Sending
from routing_app.models.traffic import Learning, TrafficProfile

__all__ = [
    "Area",
    "BoxChange",
    "BoxList",
    "Closure",
    "Costing",
    "Coverage",
    "DayEvent",
    "Depot",
    "DraftStep",
    "Driver",
    "DriverCode",
    "EditConflict",
    "Grant",
    "HeldTap",
    "Job",
    "Learning",
    "Logbook",
    "MadeAccount",
    "MapAddresses",
    "MapScenery",
    "MapTown",
    "Outlook",
    "Part",
    "Pickup",
    "Plan",
    "PlanFile",
    "PlanInUse",
    "PostBox",
    "Proposal",
    "Record",
    "Result",
    "RoadMap",
    "Role",
    "Route",
    "ScanBatch",
    "ScanImport",
    "Scenario",
    "SealKey",
    "Sending",
    "Sharing",
    "SpecialDate",
    "Stop",
    "Token",
    "TrafficProfile",
    "Van",
    "Verdict",
    "Worker",
]
