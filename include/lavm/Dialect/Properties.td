//===- Properties.td - Properties that both dialects use ------------------===//

#ifndef LAVM_DIALECT_PROPERTIES_TD
#define LAVM_DIALECT_PROPERTIES_TD

include "mlir/IR/Properties.td"

// A property, unlike an attribute, is not uniqued, so threads do not contend.
def Lavm_U32Prop : IntProp<"uint32_t"> {
  let convertToAttribute = [{
    return ::mlir::Builder($_ctxt).getI32IntegerAttr(int32_t($_storage));
  }];
  let convertFromAttribute = [{
    int32_t bits = 0;
    ::llvm::LogicalResult converted = ::mlir::convertFromAttribute(bits, $_attr, $_diag);
    $_storage = uint32_t(bits);
    return converted;
  }];
}

#endif // LAVM_DIALECT_PROPERTIES_TD
