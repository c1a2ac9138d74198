use super::{basis::*, word::*};
use crate::algebra::{commutative::*, int::Int, vector::*};
use crate::budget::Budget;
pub fn system(r:&mut fastrand::Rng, rows:u32, cols:u32, letters:u32)->Vec<Vector>{
  (0..cols).map(|_|{ let mut v=vec![]; for index in 0..rows { let mut seen=vec![]; while seen.len()<2 { let e:Vec<u32>=(0..letters).map(|_|r.u32(0..3)).collect(); if e.iter().sum::<u32>()>2||seen.contains(&e){continue}
    v.push(Entry{index,word:Monomial::new(e.clone()).runs(),coefficient:Int::from([-3,-2,-1,1,2,3][r.usize(0..6)])}); seen.push(e);} } tidy(&mut v); v}).collect()
}
#[test] fn lab(){
 for (rows,cols,letters) in [(2,4,2),(2,5,2),(1,4,2),(3,6,2),(3,5,3),(3,5,2),(2,4,3)] { println!("{rows}x{cols} {letters}");
 let mut r=fastrand::Rng::with_seed(1);
 for _ in 0..(if cols==4&&rows==2 {14} else {6}) { let c=system(&mut r,rows,cols,letters);
  let al=Commuting{letters:letters as usize,order:Order::DegRevLex};
  for (tracked,seed) in [(true,true)] {
   let budget=Budget::of_steps(30_000_000); let t=std::time::Instant::now();
   let mut b=Basis::<Monomial>::with_cofactors(&al,rows,c.iter().map(|c|degree(c)).collect());
   if seed { for mut v in super::cramer::Cramer::new::<Monomial>(&c,rows,&budget).unwrap().unwrap().vectors { for e in &mut v {e.index+=rows} b.add(&v,&budget).unwrap(); } b.complete(&budget).unwrap(); print!("C {:6.1}ms {:3} ",t.elapsed().as_secs_f64()*1e3,b.elements().len());}
   for (j,c) in c.iter().enumerate(){ let mut c=c.clone(); if tracked {c.push(Entry{index:rows+j as u32,word:Runs::new(),coefficient:Int::ONE});} b.add(&c,&budget).unwrap();}
   let ok=b.complete(&budget).is_ok();
   let e=b.elements(); let d=&b.reducer.divisors;
   print!("{ok} {:6.1}ms st {:8} el {:3}/{:4} bits {:5} deg {:2} | ",t.elapsed().as_secs_f64()*1e3,budget.steps(),e.len(),d.len(),e.iter().flat_map(|&i|d[i].row.iter().map(|t|t.1.bits())).max().unwrap(), e.iter().map(|&i|degree(&b.reducer.vector(&d[i].row))).max().unwrap());
  } println!();
 }}
}
