from sellers.models.acts import Act
from sellers.models.alerts import Alert
from sellers.models.changes import Change, Fact, Replaced
from sellers.models.customers import Bill, Customer, Enrollment, RateClass
from sellers.models.files import HeldRow, Layout, Upload
from sellers.models.jobs import Job, JobPart
from sellers.models.planning import Plan, PlanShare, Profile, WithdrawnPlan
from sellers.models.readings import Reading
from sellers.models.sellers import MethodElection, Retirement, Seller
from sellers.models.signin import OutsideIdentity, SecondFactor
from sellers.models.tariff import Rate, Revision
from sellers.models.weather import Normal, Weather

__all__ = [
    "Act",
    "Alert",
    "Bill",
    "Change",
    "Customer",
    "Enrollment",
    "Fact",
    "HeldRow",
    "Job",
    "JobPart",
    "Layout",
    "MethodElection",
    "Normal",
    "OutsideIdentity",
    "Plan",
    "PlanShare",
    "Profile",
    "Rate",
    "RateClass",
    "Reading",
    "Replaced",
    "Retirement",
    "Revision",
    "SecondFactor",
    "Seller",
    "Upload",
    "Weather",
    "WithdrawnPlan",
]
