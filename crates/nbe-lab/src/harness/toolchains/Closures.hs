-- Normalisation by evaluation with native closures. The workloads are appended.

data Value = Lam !(Value -> Value) | Var !Int | App !Value Value

apply :: Value -> Value -> Value
apply (Lam f) argument = f argument
apply neutral argument = App neutral argument
{-# INLINE apply #-}

readBack :: Int -> Value -> Term
readBack !level (Lam f) = TLam (readBack (level + 1) (f (Var level)))
readBack level (Var x) = TVar (level - x - 1)
readBack level (App f a) = TApp (readBack level f) (readBack level a)

same :: Int -> Value -> Value -> Bool
same !level (Lam f) (Lam g) = let x = Var level in same (level + 1) (f x) (g x)
same _ (Var x) (Var y) = x == y
same level (App f a) (App g b) = if same level f g then same level a b else False
same _ _ _ = False

normalise :: (Int -> Value) -> Int -> Result
normalise term run = Normal (readBack 0 (term run))

convert :: (Int -> Value) -> (Int -> Value) -> Int -> Result
convert left right run = Equal (same 0 (left run) (right run))
