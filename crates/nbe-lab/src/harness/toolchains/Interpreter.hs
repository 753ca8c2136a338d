-- The interpreter that a checker's author would write: closures, lists as environments, and the
-- host's own laziness. It reads its terms from a file, in prefix code.

data Value = Closure [Value] !Term | Var !Int | App !Value Value

eval :: [Value] -> Term -> Value
eval environment (TVar index) = environment !! index
eval environment (TLam body) = Closure environment body
-- A variable is looked up at once, so that its thunk does not keep the whole environment alive.
eval environment (TApp f (TVar index)) = case drop index environment of
  argument : _ -> apply (eval environment f) argument
  [] -> error "an open term"
eval environment (TApp f a) = apply (eval environment f) (eval environment a)

apply :: Value -> Value -> Value
apply (Closure environment body) argument = eval (argument : environment) body
apply neutral argument = App neutral argument

readBack :: Int -> Value -> Term
readBack !level f@Closure {} = TLam (readBack (level + 1) (apply f (Var level)))
readBack level (Var x) = TVar (level - x - 1)
readBack level (App f a) = TApp (readBack level f) (readBack level a)

same :: Int -> Value -> Value -> Bool
same !level f@Closure {} g@Closure {} = let x = Var level in same (level + 1) (apply f x) (apply g x)
same _ (Var x) (Var y) = x == y
same level (App f a) (App g b) = same level f g && same level a b
same _ _ _ = False

decode :: [Int] -> (Term, [Int])
decode (5 : rest) = case decode rest of (body, after) -> (TLam body, after)
decode (6 : rest) = case decode rest of (f, between) -> case decode between of (a, after) -> (TApp f a, after)
decode (word : rest) = (TVar (word `div` 32), rest)
decode [] = error "a term is cut short"

workload :: Int -> IO (Int -> Result)
workload number = do
  terms <- mapM (evaluate . fst . decode . map read . words) . lines =<< readFile ("w" ++ show number)
  pure $ \run -> case map (eval [] . fresh run) terms of
    [left, right] -> Equal (same 0 left right)
    values -> Normal (readBack 0 (head values))
