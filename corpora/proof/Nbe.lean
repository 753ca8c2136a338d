import Nbe.Theorems
import Nbe.Examples
import Nbe.Printed
import Nbe.Counterexamples
import Nbe.Section3
import Nbe.Uses
