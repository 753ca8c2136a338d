-- An untyped normaliser for `nbe --external`. Haskell's own laziness gives evaluation by need.
import Control.Exception (evaluate)
import GHC.Clock (getMonotonicTimeNSec)
import System.IO (hFlush, stdout)

data Term = Index !Int | Lambda !Term | Apply !Term !Term
data Value = Function (Value -> Value) | Level !Int | Stuck !Value Value

eval :: [Value] -> Term -> Value
eval environment (Index index) = environment !! index
eval environment (Lambda body) = Function (\argument -> eval (argument : environment) body)
eval environment (Apply function argument) = case eval environment function of
  Function call -> call (eval environment argument)
  neutral -> Stuck neutral (eval environment argument)

readBack :: Int -> Value -> Term
readBack level (Function call) = Lambda (readBack (level + 1) (call (Level level)))
readBack level (Level variable) = Index (level - variable - 1)
readBack level (Stuck neutral argument) = Apply (readBack level neutral) (readBack level argument)

parse :: [String] -> (Term, [String])
parse ("lambda" : rest) = case parse rest of (body, after) -> (Lambda body, after)
parse ("apply" : rest) = case parse rest of
  (function, between) -> case parse between of (argument, after) -> (Apply function argument, after)
parse rest = (Index (read (head rest)), tail rest)

spell :: Term -> ShowS
spell (Index index) = showChar ' ' . shows index
spell (Lambda body) = showString " lambda" . spell body
spell (Apply function argument) = showString " apply" . spell function . spell argument

reply :: [String] -> IO String
reply ("hello" : _) = pure "ok untyped"
reply ("normalise-untyped" : rest) = do
  term <- evaluate (fst (parse rest))
  start <- getMonotonicTimeNSec
  normal <- evaluate (readBack 0 (eval [] term))
  end <- getMonotonicTimeNSec
  pure ("time " ++ show (end - start) ++ "\nok" ++ spell normal "")
reply _ = pure "decline"

main :: IO ()
main = getContents >>= mapM_ (\line -> reply (words line) >>= putStrLn >> hFlush stdout) . lines
