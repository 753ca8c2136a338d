import Nbe.Theorems
import Nbe.Examples
