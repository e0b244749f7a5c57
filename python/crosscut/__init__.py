"""How likely a two-layer network is to be cut, which risks are to blame, and how to reroute it.

    import crosscut
    crosscut.analyze("examples/nsfnet.json").unreliability.value

The functions use a private server on this machine. A `Client` has the same as methods, for any server.
"""

from crosscut._client import Client as Client
from crosscut._errors import Error as Error
from crosscut._errors import Fault as Fault
from crosscut._notices import AnswerWarning as AnswerWarning
from crosscut._notices import Notice as Notice
from crosscut._notices import Remark as Remark
from crosscut._result import Result as Result
from crosscut._result import Rows as Rows
from crosscut.v1 import results as results
from crosscut.v1.functions import *
