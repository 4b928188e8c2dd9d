from simp.classroom.grading import Grade as Grade
from simp.classroom.grading import grade as grade
from simp.classroom.stepping import Stepper as Stepper
