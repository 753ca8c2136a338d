{-# LANGUAGE BangPatterns #-}
-- Normalisation by evaluation with native closures. The workloads are appended.
module Main (main) where

import Control.Exception (evaluate)
import Control.Monad (when)
import Data.Bits (xor)
import Data.Word (Word64)
import GHC.Clock (getMonotonicTime)
import GHC.Exts (noinline)
import System.Environment (getArgs)
import System.Mem (getAllocationCounter, performGC)

data Value = Lam !(Value -> Value) | Var !Int | App !Value Value
data Term = TLam !Term | TVar !Int | TApp !Term !Term
data Result = Normal !Term | Equal !Bool
data Digest = Digest !Int !Word64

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

normalise :: (Int -> Value) -> Int -> IO Result
normalise term run = evaluate (Normal (readBack 0 (term run)))

convert :: (Int -> Value) -> (Int -> Value) -> Int -> IO Result
convert left right run = evaluate (Equal (same 0 (left run) (right run)))

digest :: Result -> Digest
digest (Equal equal) = Digest 0 (if equal then 1 else 0)
digest (Normal term) = go (Digest 0 0xcbf29ce484222325) term
  where
    mix (Digest nodes hash) word = Digest (nodes + 1) ((hash `xor` word) * 0x100000001b3)
    go !d (TVar index) = mix d (32 * fromIntegral index)
    go d (TLam body) = go (mix d 5) body
    go d (TApp f a) = go (go (mix d 6) f) a

-- The first runs touch the nursery for the first time, so there are at least five, or two if slow.
main :: IO ()
main = do
  [number] <- getArgs
  began <- getMonotonicTime
  let loop run = do
        before <- getAllocationCounter
        start <- getMonotonicTime
        result <- workload (read number) run
        end <- getMonotonicTime
        after <- getAllocationCounter
        Digest nodes hash <- evaluate (digest result)
        putStrLn (unwords [show (end - start), show nodes, show hash, show (before - after)])
        when (end - start > 0.005) performGC
        when ((run < 2 || end - start < 2.5) && (run < 5 || end - began < 0.5)) (loop (run + 1))
  loop (1 :: Int)
