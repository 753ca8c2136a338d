import Nbe.Theorems
import Nbe.Examples
import Nbe.Printed
