{-# LANGUAGE BangPatterns #-}
-- Times a normaliser, which is appended.
module Main (main) where

import Control.Exception (evaluate)
import Control.Monad (when)
import Data.Bits (xor)
import Data.Word (Word64)
import GHC.Clock (getMonotonicTime)
import GHC.Exts (noinline)
import System.Environment (getArgs)
import System.Mem (getAllocationCounter, performGC)

data Term = TLam !Term | TVar !Int | TApp !Term !Term
data Result = Normal !Term | Equal !Bool
data Digest = Digest !Int !Word64

-- The identity, but GHC cannot tell, so what depends on it is computed again in each run.
fresh :: Int -> a -> a
fresh run x = if run < 0 then error "no such run" else x
{-# NOINLINE fresh #-}

digest :: Result -> Digest
digest (Equal equal) = Digest 0 (if equal then 1 else 0)
digest (Normal term) = go (Digest 0 0xcbf29ce484222325) term
  where
    mix (Digest nodes hash) word = Digest (nodes + 1) ((hash `xor` word) * 0x100000001b3)
    go !d (TVar index) = mix d (32 * fromIntegral index)
    go d (TLam body) = go (mix d 5) body
    go d (TApp f a) = go (go (mix d 6) f) a

-- The first runs touch the nursery for the first time, so there are at least three, or one if slow.
main :: IO ()
main = do
  [number] <- getArgs
  chosen <- workload (read number)
  began <- getMonotonicTime
  let loop run = do
        before <- getAllocationCounter
        start <- getMonotonicTime
        result <- evaluate (chosen run)
        end <- getMonotonicTime
        after <- getAllocationCounter
        Digest nodes hash <- evaluate (digest result)
        putStrLn (unwords [show (end - start), show nodes, show hash, show (before - after)])
        when (end - start > 0.005) performGC
        when (end - start < 1.5 && (run < 3 || end - began < 0.2)) (loop (run + 1))
  loop (1 :: Int)
